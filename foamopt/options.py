"""The options that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from foamopt.case import Case
from foamopt.loading import load_case


def add_case_options(options: ArgumentParser) -> None:
    options.add_argument("case", type=Path, metavar="CASE", help="the folder with system and constant")
    options.add_argument("--out", type=Path, metavar="DIR", help="the results folder")
    options.add_argument("--np", type=whole_number(1), metavar="N", help="the cores to use")
    options.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="ENTRY=VALUE",
        help="change an entry, as in flowDict.phases.discharge.duration=3; repeatable",
    )
    options.add_argument("--allow-code", action="store_true", help="let the case run its own code")


def add_start_options(options: ArgumentParser) -> None:
    options.add_argument("--fresh", action="store_true", help="discard the run in the results folder")
    options.add_argument("--start", type=Path, metavar="FILE", help="begin from a design.npz, on any grid")


def case_arguments(given: Namespace, flow_only: bool = False) -> dict[str, Any]:
    case = load_case(given.case, given.set, allow_code=given.allow_code, flow_only=flow_only)
    return {"case": case, "out": given.out, "cores": given.np}


def as_solved(given: Namespace) -> Case | Path:
    """The results know their own entries, so the case is loaded only to apply options to it."""
    if given.set or given.allow_code:
        return load_case(given.case, given.set, allow_code=given.allow_code)
    return Path(given.case)


def whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"give a whole number from {least} up, not '{text}'")
        return int(text)

    return parse
