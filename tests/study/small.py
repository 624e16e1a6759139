"""The diaper on a coarse grid with a short discharge: a whole run takes a few seconds."""

import csv
import json

import numpy as np

import foamopt
from foamopt.resources import BUNDLED_CASES

SMALL = {
    "flowDict.domain.cells": "(10 4 20)",
    "flowDict.phases.discharge.duration": "6",
    "flowDict.phases.equilibration.duration": "2",
    "optimisationDict.optimiser.type": "SLP",
    "optimisationDict.optimiser.starts": "1",
    "optimisationDict.accuracy": "off",
}
LIMIT = "optimisationDict.optimiser.maxIterations"
CONSTRAINTS = "optimisationDict.constraints"


def bundled(name):
    return BUNDLED_CASES / name


def small_case(changes=(), name="three_material"):
    return foamopt.load_case(bundled(name), SMALL | dict(changes))


def history(folder):
    with (folder / "history.csv").open() as file:
        return list(csv.DictReader(file))


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def assert_same_run(folder, unbroken):
    """To the last bit, and by the same iterations."""
    with np.load(folder / "design.npz") as found, np.load(unbroken / "design.npz") as expected:
        assert np.array_equal(found["density"], expected["density"])
        assert np.array_equal(found["discrete"], expected["discrete"])
    assert history(folder) == history(unbroken)
    assert summary(folder)["objective"] == summary(unbroken)["objective"]
