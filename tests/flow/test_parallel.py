import numpy as np
import pytest

import foamopt
from benchmarks.writing import phase, soil, van_genuchten
from foamopt import Evaluator, load_case
from foamopt.foam.decomposition import bisect
from foamopt.foam.fields import read_labels
from foamopt.resources import BUNDLED_CASES, cache_folder

SOILS = soil("fine", 0.08, 0.43, 1, van_genuchten(0.036, 2.2)) + soil(
    "coarse", 0.06, 0.41, 4, van_genuchten(0.075, 3)
)
# 13 x 7 x 11 cells divide by neither 2 nor 3, and the inlet is in a corner.
FLOW = f"""
    units {{ length cm; time h; }} gravity on; initial {{ head -1e4; }} layout {{ default fine; }}
    domain {{ min (0 0 0); max (26 14 11); cells (13 7 11); }}
    patches {{ inlet {{ box (0 0 11) (4 4 11); }} }}
    phases
    {{
        {phase("wet", 2, inlet='head; profile "0.1*x"', zMin="freeDrainage")}
        {phase("drain", 4, zMin="freeDrainage")}
    }}
"""
FUNCTIONS = """
    materials (fine coarse); objective { type storedLiquid; sense maximise; box (3 0 0) (26 14 9); }
    constraints { lost { type outflow; patch zMin; max 1; } }
"""


@pytest.mark.parametrize("scheme", ["series", "linear"])
def test_values_balances_and_gradients_agree_on_1_2_and_3_ranks(scheme, evaluator):
    share = np.random.default_rng(0).random((13, 7, 11))
    density = np.stack([share, 1 - share], axis=-1)
    found = []
    for ranks, method in ((1, ""), (2, "method simple; simpleCoeffs { n (2 1 1); delta 0.001; }"), (3, "")):
        files = {"system/decomposeParDict": f"numberOfSubdomains {ranks}; {method}"}
        flow = FLOW + f"numerics {{ faceConductivity {scheme}; }}"
        model = evaluator(SOILS, flow, FUNCTIONS, files=files, cores=ranks)
        solved = model.evaluate(density)
        found.append((solved.values, model.gradients(solved)))
        assert model.ranks == ranks
        assert solved.flows[""].mass_balance_error < 1e-6
        # Nothing was put together on disk.
        assert ranks == 1 or not list(model.case.folder.glob("results/openfoam/0/sensitivity*"))
        if method:
            addressing = (
                model.case.folder / "results/openfoam/processor1/constant/polyMesh/cellProcAddressing"
            )
            assert 0 < len(read_labels(addressing)) < model.cells
            assert "nFaces          0;" in (addressing.parent / "boundary").read_text().split("inlet")[1][:80]

    (values, gradients), *others = found
    for other_values, other_gradients in others:
        assert other_values == pytest.approx(values, rel=1e-6)
        for name, gradient in gradients.items():
            assert np.abs(other_gradients[name] - gradient).max() < 1e-6 * np.abs(gradient).max()


def test_load_cases_side_by_side_give_the_same_numbers(tmp_path):
    case = load_case(BUNDLED_CASES / "multiple_inlets", ["flowDict.domain.cells=(10 8 20)"])
    serial, threaded = (Evaluator(case, tmp_path / str(cores), cores=cores).evaluate() for cores in (1, 2))
    assert serial.values == threaded.values
    weighted = sum(flow.weight * serial.flows[flow.name].stored[-1] for flow in case.load_cases)
    assert serial.values["objective"] == pytest.approx(weighted, rel=1e-6)


@pytest.mark.parametrize("ranks", [2, 3, 7, 16])
@pytest.mark.parametrize("shape", [(31, 17, 9), (1, 1, 500)])
def test_bisection_shares_the_work(ranks, shape):
    centres = np.indices(shape).reshape(3, -1).T.astype(float)
    work = 0.03 + np.exp(-centres[:, 0] / 5)
    shares = np.bincount(bisect(centres, work, ranks), work)
    np.testing.assert_allclose(shares, work.sum() / ranks, rtol=0.05)


@pytest.mark.parametrize("whose", ["user", "case"])
def test_collated_files_in_a_controldict_do_not_reach_the_solvers(tmp_path, monkeypatch, whose):
    case = foamopt.new(tmp_path / "case", "soil_column")
    (case / "system/decomposeParDict").write_text("numberOfSubdomains 2;")
    serial = foamopt.simulate(case).summary["stored"]
    monkeypatch.setenv("FOAMOPT_CACHE", str(cache_folder()))
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / ".OpenFOAM").mkdir()
    folder = tmp_path / ".OpenFOAM" if whose == "user" else case / "system"
    (folder / "controlDict").write_text("OptimisationSwitches { fileHandler collated; }")
    summary = foamopt.simulate(foamopt.load_case(case, allow_code=True), cores=2).summary
    assert (summary["ranks"], summary["stored"]) == (2, pytest.approx(serial))
