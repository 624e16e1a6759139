"""Times the 35,000-cell box against another release: python -m benchmarks.release ITS_PYTHON

Each side uses its own default scheme. Run it with nothing else running.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.published import BOX_FLOW, BOX_SOIL
from benchmarks.writing import write_case

_PAIRS = 7


def _seconds(python: str, case: Path, out: Path) -> tuple[float, float]:
    """Of the whole command, and of its solver."""
    start = time.perf_counter()
    command = [python, "-m", "foamopt", "simulate", str(case), "--out", str(out), "--np", "1"]
    subprocess.run(command, check=True, capture_output=True, cwd=case)
    return time.perf_counter() - start, json.loads((out / "summary.json").read_text())["timings"]["forward"]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        case = write_case(Path(scratch), BOX_SOIL, BOX_FLOW).folder
        pairs = [
            [
                _seconds(python, case, case / f"{side}{i}")
                for side, python in enumerate((sys.executable, sys.argv[1]))
            ]
            for i in range(_PAIRS)
        ]
    for part, name in enumerate(("simulate", "richardsFoam")):
        ratios = [now[part] / then[part] for now, then in pairs]
        print(f"{name}: {median(ratios):.2f} times as long ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    main()
