"""Times whole commands against another release: python -m benchmarks.release ITS_PYTHON

It fills its table in docs/performance.md. Run it with nothing else running.
"""

import argparse
import math
import tempfile
from pathlib import Path
from statistics import median

from benchmarks import aquifer
from benchmarks.pages import fill, table
from benchmarks.published import BOX_FLOW, BOX_SOIL
from benchmarks.timing import REPEATS, command, one_core, ratio
from benchmarks.writing import write_case
from foamopt.resources import BUNDLED_CASES

_LINEAR = "--set=flowDict.numerics.faceConductivity=linear"
_SMALL, _LARGE = (f"aquifer, {math.prod(cells):,} cells" for cells in (aquifer.SMALL, aquifer.LARGE))


def _works(scratch: Path) -> dict[str, list[str | Path]]:
    box = write_case(scratch / "box", BOX_SOIL, BOX_FLOW).folder
    small, large = (
        write_case(scratch / name, aquifer.SOILS, aquifer.flow(cells, aquifer.SEEPING)).folder
        for name, cells in (("small", aquifer.SMALL), ("large", aquifer.LARGE))
    )
    slope: list[str | Path] = [
        BUNDLED_CASES / "three_material_slope",
        "--set=flowDict.domain.cells=(100 40 20)",
    ]
    return {
        _SMALL: ["simulate", small],
        _LARGE: ["simulate", large],
        "box, 35,000 cells": ["simulate", box, _LINEAR],
        "box, with each side's default faces": ["simulate", box],
        "three_material": ["run", BUNDLED_CASES / "three_material", _LINEAR],
        "three_material_slope, 100 x 40 x 20": ["run", *slope, _LINEAR],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="of an environment that has the release of format 1")
    python = parser.parse_args().python
    with tempfile.TemporaryDirectory() as scratch, one_core():
        works, out = _works(Path(scratch)), Path(scratch, "out")
        now: dict[str, list[float]] = {name: [] for name in works}
        then: dict[str, list[float]] = {name: [] for name in works}
        for _ in range(REPEATS):
            for name, arguments in works.items():
                no_estimate = ["--accuracy=off"] if arguments[0] == "run" else []
                now[name].append(command(out, *arguments, *no_estimate).seconds)
                then[name].append(command(out, *arguments, python=python).seconds)
    rows = [
        [
            f"`{works[name][0]}` {name}",
            *(f"{median(side[name]):.2f}" for side in (then, now)),
            ratio(then[name], now[name], 2),
        ]
        for name in works
    ]
    growth = (
        f"\nThe aquifer's 9.6 times the cells cost {ratio(now[_LARGE], now[_SMALL])} times the time, "
        f"and in that release {ratio(then[_LARGE], then[_SMALL])}.\n"
    )
    fill("performance.md", "release", table(["", "then, s", "now, s", "times as fast"], rows) + growth)


if __name__ == "__main__":
    main()
