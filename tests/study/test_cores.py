"""No figure depends on the number of cores."""

from pathlib import Path

import pytest
import samples
from study.small import LIMIT, assert_same_run, small_case

import foamopt
from foamopt import evaluator
from foamopt.evaluator import BYTES_PER_CELL, workers_for
from foamopt.report import write_page
from foamopt.results.contents import read_contents

_SKEWED = Path(__file__).parents[1] / "releases/format2/interrupted_skewed"
_BRIEF = {LIMIT: "2", "optimisationDict.accuracy": "estimate", "flowDict.domain.cells": "(10 4 10)"}


@pytest.mark.parametrize("name", ["three_material", "multiple_inlets"])
def test_a_run_and_its_estimate_are_the_same_to_the_last_bit(name, tmp_path):
    case = small_case(_BRIEF, name)
    one, four = (foamopt.run(case, out=tmp_path / str(cores), cores=cores) for cores in (1, 4))
    assert_same_run(four.folder, one.folder)
    assert one.summary["converged"]["discrete"]["value"]
    for key in ("converged", "warnings", "evaluations"):
        assert four.summary.get(key) == one.summary.get(key)
    assert not (four.folder / "estimate").exists()


def test_sketches_are_solved_side_by_side_to_the_same_history(tmp_path):
    case = samples.load("rounding-loses-the-gain", tmp_path, "optimisationDict.accuracy=off")
    one, three = (foamopt.run(case, out=tmp_path / str(cores), cores=cores) for cores in (1, 3))
    assert "sketches" in (one.folder / "history.csv").read_text()
    assert_same_run(three.folder, one.folder)
    assert three.summary["evaluations"] == one.summary["evaluations"]


def test_an_own_mesh_has_the_same_estimate_verification_and_pictures(tmp_path):
    case, found = foamopt.load_case(_SKEWED, {LIMIT: "2", "optimisationDict.optimiser.starts": "1"}), []
    for cores in (1, 4):
        results = foamopt.run(case, out=tmp_path / str(cores), cores=cores)
        verification = foamopt.verify(case, out=results.folder, cores=cores)
        write_page(read_contents(results.folder), cores)
        pictures = {path.name: path.read_bytes() for path in results.folder.glob("*.png")}
        found.append((results.summary["converged"], verification.trials, verification.converged, pictures))
    assert len(found[0][3]) == 5
    assert found[0] == found[1]


def test_the_workers_fit_the_memory_and_give_way_to_ranks(monkeypatch):
    case = small_case()
    assert [workers_for(case, cells, 3) for cells in (1000, 100_000)] == [3, 1]
    assert workers_for(case, 1000, 1) == 1
    monkeypatch.setattr(evaluator, "available_memory", lambda: 2500 * BYTES_PER_CELL)
    assert [workers_for(case, cells, 3) for cells in (1000, 3000)] == [2, 1]
