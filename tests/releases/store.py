"""Stores what a release leaves behind, for the tests of every later one.

Copy the cases of the last format to a new folder, add the new entries to them, and run this with the
release installed: python store.py FOLDER
"""

import json
import logging
import re
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from interface import describe

import foamopt
from foamopt.errors import Interrupted

# The stage in which each of these runs is stopped, and after how many of its iterations.
STOPS = {
    "interrupted": ("optimise", 4),
    "interrupted_skewed": ("optimise", 4),
    "interrupted_project": ("project 2", 4),
    "interrupted_grayness": ("grayness", 3),
    "interrupted_sharpen": ("sharpen 1", 2),
    "interrupted_repair": ("repair", 1),
    "interrupted_sketches": ("sketches", 3),
    "interrupted_start2": ("start 2", 8),
    "interrupted_start3": ("start 3", 3),
    "interrupted_cells": ("cells", 3),
    "interrupted_finer": ("finer mesh", 2),
    "interrupted_finer_cells": ("cells", 15),
}


class StopInStage(logging.Handler):
    def __init__(self, stage, iterations):
        super().__init__()
        self.stage, self.left = stage, iterations

    def emit(self, record):
        self.left -= bool(re.match(rf" *\d+  {self.stage} ", record.getMessage()))
        if self.left == 0:
            signal.raise_signal(signal.SIGTERM)


def store_interrupted(case):
    with tempfile.TemporaryDirectory() as out:
        unbroken = foamopt.run(case, out=out).summary["objective"]
    (case / "unbroken.json").write_text(json.dumps(unbroken, indent=1) + "\n")
    log, stop = logging.getLogger("foamopt"), StopInStage(*STOPS[case.name])
    log.setLevel(logging.INFO)
    log.addHandler(stop)
    with suppress(Interrupted):
        foamopt.run(case)
    log.removeHandler(stop)
    assert foamopt.load_results(case / "results/run").summary["status"] == "interrupted", case


def store(folder):
    for results in list(folder.glob("*/results")):
        shutil.rmtree(results)
    (folder / "interface.json").write_text(json.dumps(describe(), separators=(",", ":")) + "\n")
    foamopt.run(folder / "finished")
    foamopt.verify(folder / "finished")
    for name in STOPS:
        store_interrupted(folder / name)
    for name in ("simulation", "own_mesh", "terms", "wetted", "continued"):
        foamopt.simulate(folder / name)
    foamopt.sweep(folder / "sweep", {"flowDict.phases.discharge.duration": [3, 6]})
    foamopt.fit(folder / "fit")
    trim(folder)


def trim(folder):
    """Every command renders the OpenFOAM case anew, and `report` draws the rest again."""
    for rendered in list(folder.rglob("openfoam")):
        if rendered.is_relative_to(folder / "wetted"):  # `continued` starts from its last fields
            shutil.rmtree(rendered / "constant")
        else:
            shutil.rmtree(rendered)
    for pattern in ("*.png", "*.html", "*.log", "log.*", ".collecting"):
        for path in list(folder.rglob(pattern)):
            path.unlink()
    for marker in folder.rglob(".foamopt"):
        marker.write_text(json.dumps(json.loads(marker.read_text()) | {"host": "host", "process": 1}) + "\n")


if __name__ == "__main__":
    store(Path(sys.argv[1]).resolve())
