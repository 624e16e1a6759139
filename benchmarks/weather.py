"""How long thirty years of daily weather take to load, as one phase and as a phase for each season."""

import gc
import random
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from benchmarks.pages import fill, machine, table
from benchmarks.timing import ratio
from benchmarks.writing import column, gardner, phase, soil, write_case
from foamopt import load_case

DAYS, REPEATS = 10_920, 9


def write(folder: Path, phases: int) -> Path:
    draw = random.Random(0)
    rows = (
        f"{date(1991, 1, 1) + timedelta(day)},{max(draw.gauss(-2, 8), 0):.1f},{draw.uniform(0, 4):.1f}"
        for day in range(DAYS)
    )
    boundaries = {"zMax": 'weather; file "weather.csv"', "zMin": "freeDrainage"}
    seasons = " ".join(phase(f"season{index}", DAYS / phases, **boundaries) for index in range(phases))
    flow = (
        column("cm d", 100, 20) + f"initial {{ head -50; }} layout {{ default soil; }} phases {{ {seasons} }}"
    )
    files = {"weather.csv": "\n".join(["date,rain (mm),evaporation (mm)", *rows])}
    return write_case(folder, soil("soil", 0.05, 0.4, 10, gardner(0.03)), flow, files=files).folder


def seconds(folder: Path) -> float:
    gc.collect()  # or this turn would pay for the last
    start = time.process_time()
    load_case(folder)
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = [write(Path(scratch, str(phases)), phases) for phases in (1, 120)]
        one, many = zip(*([seconds(folder) for folder in folders] for _ in range(REPEATS)), strict=True)
    row = (f"{median(one):.2f} s", f"{median(many):.2f} s", ratio(many, one, 2))
    fill("measurements.md", "weather", table(("one phase", "120 phases", "ratio"), [row]) + "\n" + machine())


if __name__ == "__main__":
    main()
