"""The options that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from foamopt.case import Case
from foamopt.cluster.job import BatchJob
from foamopt.errors import InputError
from foamopt.loading import load_case


def add_case_options(options: ArgumentParser, case: str = "the folder with system and constant") -> None:
    options.add_argument("case", type=Path, metavar="CASE", help=case)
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


def add_batch_options(options: ArgumentParser) -> None:
    add = options.add_argument
    add("--time", default=BatchJob.time, help="the limit of each job, as for sbatch; default: %(default)s")
    add("--partition", metavar="NAME", help="the partition, or PBS queue")
    add("--account", metavar="NAME", help="the account to charge")
    add("--setup", action="append", default=[], metavar="LINE", help="a shell line to run first; repeatable")
    add("--directive", action="append", default=[], metavar="OPTION", help="as in --directive=--mem=8G")
    add("--dry-run", action="store_true", help="print the script and submit nothing")


def add_accuracy_option(options: ArgumentParser) -> None:
    text = "refine until the errors are below this share, such as 0.01; off skips their estimate"
    options.add_argument("--accuracy", type=_accuracy, metavar="SHARE", help=text)


def _accuracy(text: str) -> float | str:
    with suppress(ValueError, InputError):
        return checked_accuracy(text if text == "off" else float(text))
    raise ArgumentTypeError(f"give a share from 0.0001 to below 1, such as 0.01, or off, not '{text}'")


def checked_accuracy(given: float | str) -> float | Literal["off"]:
    if given == "off":
        return "off"
    if isinstance(given, float) and 1e-4 <= given < 1:
        return given
    raise InputError(f"accuracy is {given!r}: give a share from 0.0001 to below 1, or 'off'.")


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
