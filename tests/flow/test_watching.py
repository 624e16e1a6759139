"""Fields and probes through time, and what becomes of the user's own settings and edits."""

import numpy as np
import pytest

from benchmarks.writing import column, gardner, phase, soil, van_genuchten, write_case
from foamopt import simulate
from foamopt.dictionary.folders import time_names
from foamopt.foam.fields import read_vectors

SOIL = soil("soil", 0.05, 0.4, 10, gardner(0.03))
RAIN = phase("rain", 20, zMax="flux; value 2; maxHead 1", zMin="freeDrainage")
FLOW = column("cm d", 20, 20) + f"initial {{ head -200; }} layout {{ default soil; }} phases {{ {RAIN} }}"


@pytest.mark.parametrize("ranks", [1, 2])
def test_fields_and_probes_through_time(ranks, tmp_path):
    split = {"system/decomposeParDict": f"numberOfSubdomains {ranks};"}
    case = write_case(tmp_path, SOIL, FLOW + "write { interval 6; } probes { p (0.5 0.5 -10); }", files=split)
    results = simulate(case, cores=ranks)
    assert time_names(results.folder / "openfoam") == [f"{86400 * day}" for day in (0, 6, 12, 18, 20)]
    flux = read_vectors(results.folder / "openfoam/1728000/U", 20)
    assert flux == pytest.approx(np.tile([0, 0, -0.02 / 86400], (20, 1)), rel=1e-4, abs=1e-15)

    table = np.genfromtxt(results.folder / "flow.csv", delimiter=",", names=True, deletechars="")
    assert table["head.p"][[0, -1]] == pytest.approx([-200, np.log(0.2) / 0.03], rel=1e-4)
    assert table["waterContent.p"][-1] == pytest.approx(0.05 + 0.35 * 0.2, rel=1e-4)
    assert [time for time, _ in results.simulation().states[""].frames] == [6, 12, 18, 20]
    page = (results.folder / "report.html").read_text()
    assert 'id="wetting"' in page
    assert "Head at p" in page


def test_an_own_write_interval_acts_and_what_does_not_is_named(tmp_path):
    files = {
        "system/controlDict": "endTime 1728000; deltaT 60; writeControl runTime; writeInterval 864000;",
        "system/fvSolution": 'solvers { "h.*" { solver PCG; relTol 0.1; } }',
    }
    results = simulate(write_case(tmp_path, SOIL, FLOW, files=files))
    assert time_names(results.folder / "openfoam") == ["0", "864000", "1728000"]
    assert [text.split(": ")[1].rpartition(".")[2] for text in results.summary["warnings"]] == [
        "deltaT",
        "solver",
    ]


def test_edits_to_the_rendered_case_are_kept(tmp_path):
    case = write_case(tmp_path, SOIL, FLOW)
    folder = simulate(case).folder
    assert simulate(case).summary["warnings"] == []
    (folder / "openfoam/system/richardsDict").write_text("mine")
    (folder / "openfoam/system/notes").write_text("also mine")
    assert "belong in the case's own system/flowDict" in simulate(case).summary["warnings"][0]
    assert (folder / "edited.1/system/richardsDict").read_text() == "mine"
    assert (folder / "edited.1/system/notes").read_text() == "also mine"


def test_mualem_on_a_table_follows_the_closed_form(evaluator):
    rows = " ".join(f"({-h} {(1 + (0.02 * h) ** 2) ** -0.5})" for h in np.geomspace(0.5, 1e6, 45))
    table = f"retention {{ type table; quantity effectiveSaturation; values ({rows}); }}"
    table += "conductivity { type mualem; }"
    materials = soil("soil", 0.05, 0.4, 10, table) + soil("formula", 0.05, 0.4, 10, van_genuchten(0.02, 2))
    curves = evaluator(materials, FLOW).simulate().curves
    shown = curves["soil"]["head"] > -1e4
    assert curves["soil"]["conductivity"][shown] == pytest.approx(
        curves["formula"]["conductivity"][shown], rel=0.03
    )
