"""The callback, the history of designs, and the choice of one's own optimiser."""

import csv
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

import foamopt
from foamopt.optimise.slp import SLP
from foamopt.results.design_history import DesignHistory


def rows_of(results):
    with (results.folder / "history.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_history_survives_a_stop_and_a_crash_and_is_exported(pad, tmp_path):
    seen = []
    unbroken = foamopt.run(
        pad, out=tmp_path / "unbroken", cores=1, callback=lambda one: seen.append(one) or 7
    )
    rows, history = rows_of(unbroken), unbroken.history()
    assert unbroken.summary["status"] == "converged"
    assert [(one.number, one.values["objective"]) for one in seen] == [
        (int(row["iteration"]), float(row["objective"])) for row in rows
    ]
    assert list(history) == [int(row["iteration"]) for row in rows if row["outcome"] != "rejected"]
    assert max(np.abs(density - seen[number].density).max() for number, density in history.items()) < 1 / 255
    with foamopt.Evaluator(pad, tmp_path / "scratch") as evaluator:
        assert np.array_equal(history[0], evaluator.space.layout)
        assert evaluator.evaluate(seen[3].density).values["objective"] == pytest.approx(
            seen[3].values["objective"], rel=5e-3
        )

    stopped = foamopt.run(pad, cores=1, callback=lambda one: one.number == 2)
    assert (stopped.summary["status"], stopped.summary["iterations"]) == ("stopped", 2)
    assert stopped.summary["feasible"]
    with pytest.raises(ZeroDivisionError):  # between a design's file and its checkpoint
        foamopt.run(pad, cores=1, callback=lambda one: 1 / (one.number - 5))
    DesignHistory(stopped.folder).add(999, history[0])
    resumed = foamopt.run(pad, cores=1)
    assert rows_of(resumed) == rows
    assert list(resumed.history()) == list(history)
    assert all(np.array_equal(resumed.history()[number], history[number]) for number in history)

    written = foamopt.export(pad, history=True)
    series = ElementTree.parse(resumed.folder / "history.pvd").findall("Collection/DataSet")
    assert [int(one.get("timestep")) for one in series] == list(history)
    grid = meshio.read(resumed.folder / series[2].get("file"))
    x, _, z = (grid.points[grid.cells[0].data].mean(axis=1) / (1, 1, 0.5)).astype(int).T
    assert grid.cell_data["density.coarse"][0] == pytest.approx(history[list(history)[2]][x, 0, z, 1])

    again = foamopt.run(pad, cores=1, fresh=True, start=seen[4].density, callback=lambda _: True)
    assert list(again.history()) == [0]
    assert again.history()[0] == pytest.approx(seen[4].density, abs=1 / 255)
    assert not any(path.exists() for path in written)


def test_a_large_grid_keeps_designs_from_the_whole_run(tmp_path, monkeypatch):
    monkeypatch.setattr("foamopt.results.design_history._MOST_SHARES", 20 * 12)
    history = DesignHistory(tmp_path)
    for number in range(200):
        history.add(number, np.full((2, 2, 1, 3), 1 / 3))
    kept = list(history)
    assert (len(kept), kept[0], kept[-1]) == (20, 0, 199)
    assert np.diff(kept).max() <= 2 * 200 / 20


def test_an_object_may_follow_the_protocol_and_its_run_stays_its_own(pad):
    class Cautious(SLP):
        name = "cautious"

    results = foamopt.run(pad, cores=1, optimiser=Cautious(0.01), callback=lambda one: one.number == 1)
    assert results.summary["optimiser"] == "cautious"
    assert np.abs(results.history()[1] - results.history()[0]).max() == pytest.approx(0.01, abs=1 / 255)
    for optimiser, message in [
        (None, "holds a run with optimiser=cautious"),
        ("MMA", "optimisationDict.optimiser.type"),
        (Cautious, r"Cautious\(\)"),
        (object(), "has no name, version, pace, minimise, carry_over"),
    ]:
        with pytest.raises(foamopt.InputError, match=message):
            foamopt.run(pad, optimiser=optimiser)
