import numpy as np
import pytest

from benchmarks.writing import gardner, phase, soil, van_genuchten, write_case
from foamopt import Evaluator, check_gradient, load_case, load_results
from foamopt.commands.check_gradient import taylor_order
from foamopt.errors import AdjointError
from foamopt.resources import BUNDLED_CASES

LAWS = {
    "vanGenuchten": van_genuchten(3, 2.5),
    "cusp": van_genuchten(2, 1.1),
    "steep": van_genuchten(3, 8),
    "gardner": gardner(3),
    "brooksCorey": "retention { type brooksCorey; entryHead -0.2; lambda 0.7; }conductivity { type mualem; }",
    "power": "retention { type gardner; alpha 2; } conductivity { type power; exponent 3; }",
    "haverkamp": "retention { type vanGenuchten; alpha 3; n 4; m 1; }"
    "conductivity { type haverkamp; alpha 5; n 4.7; }",
    "table": "retention { type table; values ((-100 0.2) (-3 0.3) (-1 0.5) (-0.3 0.9) (0 1)); }"
    "conductivity { type table; values ((-100 1e-8) (-3 1e-4) (-1 0.01) (-0.3 0.3) (0 1)); }",
}
BOUNDARIES = {
    "head": {"inlet": "head; value 0.05", "xMax": "head; value -20"},
    "profile": {"inlet": 'head; value table ((0 -0.5) (0.04 0)); profile "-0.5*x"'},
    "flux": {"inlet": "flux; value table ((0 0) (0.03 0.4) (0.1 0.1))"},
    "ponding": {"inlet": "flux; value table ((0 5) (0.06 0.1)); interpolation step; maxHead 0.01"},
    "drying": {"inlet": "flux; value -0.3; minHead -50"},
    "seepage": {"inlet": "head; value 3", "xMax": "seepage", "zMax": "seepage"},
    "waterLevel": {"inlet": "flux; value 0.1", "xMax": "waterLevel; value -0.1; above seepage"},
    "freeDrainage": {"inlet": "head; value 0", "zMin": "freeDrainage"},
}
NEED_GRAVITY = ("waterLevel", "freeDrainage")
SCHEMES = ("series", "linear", "upwind", "integral")
FUNCTIONS = """
    materials (one other);
    objective { type storedLiquid; sense maximise; }
    constraints
    {
        corner { type storedLiquid; box (0.07 0 -0.13) (0.3 1 0); max 1; }
        early  { type storedLiquid; box (0 0 -0.3) (0.2 1 -0.1); phase first; max 1; }
        taken  { type inflow; patch inlet; min 0; }
        lost   { type outflow; patch xMax; phase first; max 1; }
    }
"""


def small_case(
    folder, *, law="vanGenuchten", boundary="head", scheme="series", gravity="on", head=-1, k0=1, more=""
):
    conditions = {"xMax": "head; value -1"} | BOUNDARIES[boundary]
    return write_case(
        folder,
        soil("one", 0.05, 0.4, k0, LAWS[law] + more) + soil("other", 0.08, 0.45, 0.3, van_genuchten(2, 2)),
        f"""
            units {{ length m; time d; }} gravity {gravity}; initial {{ head {head}; }}
            domain {{ min (0 0 -0.3); max (0.3 1 0); cells (6 1 6); subdivide {{ zMax (3 2); }} }}
            layout {{ default one; }} patches {{ inlet {{ box (0 0 0) (0.15 1 0); }} }}
            phases {{ {phase("first", 0.1, **conditions)} rest {{ duration 0.2; }} }}
            numerics {{ faceConductivity {scheme}; }}
        """,
        FUNCTIONS,
    )


def check(folder, **choices):
    summary = check_gradient(small_case(folder, **choices)).summary
    assert summary["gradientError"] < 1e-5
    assert set(summary["functions"]) == {"objective", "corner", "early", "taken", "lost"}
    assert summary["functions"]["corner"]["adjoint"] != 0


@pytest.mark.parametrize("gravity", ["on", "off"])
@pytest.mark.parametrize("law", LAWS)
def test_every_law(law, gravity, tmp_path):
    scheme = SCHEMES[(list(LAWS).index(law) + (gravity == "on")) % 4]
    check(tmp_path, law=law, gravity=gravity, scheme=scheme)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("boundary", "gravity"),
    [(name, "on") for name in BOUNDARIES]
    + [(name, "off") for name in BOUNDARIES if name not in NEED_GRAVITY],
)
def test_every_boundary_and_scheme(boundary, gravity, scheme, tmp_path):
    check(tmp_path, boundary=boundary, gravity=gravity, scheme=scheme)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_anisotropy_and_specific_storage(scheme, tmp_path):
    check(tmp_path, k0="(3 1 0.5)", more=" specificStorage 0.01;", boundary="seepage", scheme=scheme)


@pytest.mark.parametrize("law", ["cusp", "steep", "gardner"])
def test_very_dry_start(law, tmp_path):
    check(tmp_path, law=law, head=-1e4, boundary="freeDrainage")


def test_every_load_case(tmp_path):
    case = load_case(BUNDLED_CASES / "multiple_inlets", ["flowDict.domain.cells=(10 8 20)"])
    summary = check_gradient(case, out=tmp_path, cores=2).summary
    assert summary["gradientError"] < 1e-5
    assert set(summary["functions"]) == {"objective", *(f"wetness.{flow.name}" for flow in case.load_cases)}


def test_a_slightly_wrong_gradient_fails_the_check(tmp_path, monkeypatch):
    exact = Evaluator.gradients
    monkeypatch.setattr(
        Evaluator, "gradients", lambda *given: {name: 1.001 * g for name, g in exact(*given).items()}
    )
    with pytest.raises(AdjointError, match="the gradient is off"):
        check_gradient(small_case(tmp_path), out=tmp_path / "out")
    summary = load_results(tmp_path / "out").summary
    assert summary["status"] == "failed"
    assert summary["gradientError"] == pytest.approx(1e-3, rel=0.05)


def test_taylor_order_tells_a_right_slope_from_a_wrong_one():
    steps = 0.01 / 2 ** np.arange(4)
    assert taylor_order(1, 1, steps, np.exp(steps)) == pytest.approx(2, abs=0.01)
    assert taylor_order(1, 0.5, steps, np.exp(steps)) == pytest.approx(1, abs=0.01)
    assert taylor_order(1, 2, steps, 1 + 2 * steps) is None
