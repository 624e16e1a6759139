"""The tornado chart of `verify`."""

import json

import pytest
from study.test_tolerances import LEAK, leak, liner, wick

import foamopt
from foamopt.commands import verify as command
from foamopt.errors import ForwardError


@pytest.fixture(autouse=True)
def quickly(monkeypatch, no_pictures):
    monkeypatch.setattr(command, "_AFFORDABLE_CELLS", 0)


def swings_of(verification):
    return {bar["parameter"]: bar["swings"] for bar in verification.tornado["bars"]}


def test_the_entry_head_of_the_wick_is_named_as_a_cliff(tmp_path, monkeypatch):
    """The coarse foot is 65 mm high, so its top drains once the entry head is 54 mm."""
    case, solve = wick(tmp_path), foamopt.Evaluator.values_in

    def failing(evaluator, changed, density):
        if changed.materials[0].porosity > 0.4:
            raise ForwardError("it diverged")
        return solve(evaluator, changed, density)

    assert foamopt.run(case, cores=1).summary["objective"]["discrete"] == pytest.approx(7.73, abs=0.005)
    monkeypatch.setattr(foamopt.Evaluator, "values_in", failing)
    verification = foamopt.verify(case)
    bars = json.loads((tmp_path / "results/run/verify.json").read_text())["tornado"]["bars"]
    assert (
        [bar["parameter"] for bar in bars if bar["cliff"]] == [bars[0]["parameter"]] == ["coarse.entryHead"]
    )
    assert [swing["gain"] for swing in swings_of(verification)["fine.porosity"]][1] is None
    assert "Not solved (fine.porosity 20% high): it diverged" in verification.findings
    page = (tmp_path / "results/run/report.html").read_text()
    assert "There is a cliff in coarse.entryHead: if it is 20% low" in page
    assert "coarse.entryHead (cliff)" in page


def test_the_bars_follow_darcy_and_a_bound_that_breaks_is_named(tmp_path):
    bound = f"constraints {{ volume {{ clay 0.8; }} leak {{ {LEAK} max 0.012; }} }} accuracy off;"
    case = liner(tmp_path, f"objective {{ {LEAK} sense minimise; }} {bound}", clay=4)
    foamopt.run(case, cores=1)
    verification = foamopt.verify(case, cores=1)
    for swing, clay in zip(swings_of(verification)["clay.K0"], (0.008, 0.012), strict=True):
        assert swing["gain"] == pytest.approx(1 - leak(8, 1, clay) / leak(4, 1, clay), rel=1e-4)
    assert "leak is broken if clay.K0 is 20% high." in verification.findings
    assert not any(bar["cliff"] for bar in verification.tornado["bars"])
