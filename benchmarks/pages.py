"""Puts measured figures into the pages under docs/, between markers, leaving the prose alone."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from foamopt import build

DOCS = Path(__file__).resolve().parents[1] / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def fill(page: str, name: str, text: str) -> None:
    """Replace what stands between <!-- name --> and <!-- end --> in docs/<page>, and print it."""
    path = DOCS / page
    pattern = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    filled, count = pattern.subn(lambda _: text, path.read_text())
    if count != 1:
        raise SystemExit(f"{path} needs exactly one marker <!-- {name} -->")
    path.write_text(filled)
    print(text, flush=True)


def machine() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    name = processor[1] if processor else platform.machine()
    return f"Measured on {os.cpu_count()} cores ({name}) with {system} and OpenFOAM {build().version}.\n"
