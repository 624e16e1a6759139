"""The applications stay between solves, and no longer than they should."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

from foamopt import Evaluator, load_case, run
from foamopt.errors import ForwardError
from foamopt.foam import process_tree
from foamopt.resources import BUNDLED_CASES

CASE = load_case(
    BUNDLED_CASES / "three_material",
    {"flowDict.domain.cells": "(10 4 20)", "optimisationDict.optimiser": "{ starts 1; maxIterations 2; }"},
)


def solvers(folder):
    def works_in_folder(process):
        try:
            return (process / "comm").read_text().startswith("richards") and (
                process / "cwd"
            ).resolve().is_relative_to(folder)
        except OSError:
            return False

    return sorted(int(process.name) for process in Path("/proc").glob("[0-9]*") if works_in_folder(process))


def test_they_serve_design_after_design_with_the_same_bits(tmp_path):
    model = Evaluator(CASE, tmp_path)
    first = model.evaluate()
    gradient = model.gradients(first)["objective"]
    started = solvers(tmp_path)
    model.gradients(model.evaluate(np.full(model.space.layout.shape, 1 / 3)))
    again = model.evaluate()
    assert again.values == first.values
    assert np.array_equal(model.gradients(again)["objective"], gradient)
    assert solvers(tmp_path) == started and len(started) == 2
    model.close()
    assert solvers(tmp_path) == []


def test_none_outlives_its_run(tmp_path):
    results = run(CASE, out=tmp_path)
    assert results.summary["evaluations"] > 2
    assert solvers(tmp_path) == []


@pytest.mark.parametrize(("number", "words"), [(signal.SIGKILL, "SIGKILL"), (signal.SIGSTOP, "done no work")])
def test_one_that_dies_or_hangs_gives_no_number_and_is_started_again(number, words, tmp_path, monkeypatch):
    monkeypatch.setattr(process_tree, "PATIENCE", 0.5)
    model = Evaluator(CASE, tmp_path)
    values = model.evaluate().values
    os.kill(*solvers(tmp_path), number)
    with pytest.raises(ForwardError, match=words):
        model.evaluate()
    assert solvers(tmp_path) == []
    assert model.evaluate().values == values
