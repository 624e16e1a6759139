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
    print(text, flush=True)
    path, start, end = DOCS / page, f"<!-- {name} -->\n", "<!-- end -->"
    before, found, rest = path.read_text().partition(start)
    if not found or start in rest or end not in rest:
        raise SystemExit(f"{path} needs exactly one marker {start.strip()}, and {end} after it")
    path.write_text(before + start + text + rest[rest.index(end) :])


def machine() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    name = processor[1] if processor else platform.machine()
    return f"Measured on {os.cpu_count()} cores ({name}) with {system} and OpenFOAM {build().version}.\n"
