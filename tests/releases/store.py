"""Stores what a release leaves behind, for the tests of every later one.

Copy the cases of the last format to a new folder, add the new entries to them, and run this with the
release installed: python store.py FOLDER
"""

import json
import logging
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from interface import describe

import foamopt
from foamopt.errors import Interrupted


class StopAtIteration(logging.Handler):
    def emit(self, record):
        if record.getMessage().split()[0] == "3":
            signal.raise_signal(signal.SIGTERM)


def store_interrupted(case):
    with tempfile.TemporaryDirectory() as out:
        unbroken = foamopt.run(case, out=out).summary["objective"]
    (case / "unbroken.json").write_text(json.dumps(unbroken, indent=1) + "\n")
    log, stop = logging.getLogger("foamopt"), StopAtIteration()
    log.setLevel(logging.INFO)
    log.addHandler(stop)
    with suppress(Interrupted):
        foamopt.run(case)
    log.removeHandler(stop)
    assert foamopt.load_results(case / "results/run").summary["status"] == "interrupted"


def store(folder):
    for results in list(folder.glob("*/results")):
        shutil.rmtree(results)
    (folder / "interface.json").write_text(json.dumps(describe(), separators=(",", ":")) + "\n")
    foamopt.run(folder / "finished")
    foamopt.verify(folder / "finished")
    for case in folder.glob("interrupted*"):
        store_interrupted(case)
    for case in ("simulation", "own_mesh"):
        foamopt.simulate(folder / case)

    # Every command renders the OpenFOAM case anew, and `report` draws the rest again.
    for results in folder.glob("*/results/*"):
        shutil.rmtree(results / "openfoam")
        for path in (*results.glob("*.png"), *results.glob("*.html")):
            path.unlink()
        marker = results / ".foamopt"
        marker.write_text(json.dumps(json.loads(marker.read_text()) | {"host": "host", "process": 1}) + "\n")


if __name__ == "__main__":
    store(Path(sys.argv[1]))
