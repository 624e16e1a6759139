"""Meshes that are not orthogonal, and full tensors."""

import numpy as np
import pytest
import samples

from benchmarks.meshes import KINDS, write_mesh
from benchmarks.writing import gardner, phase, soil, van_genuchten, write_case
from foamopt import CaseError, Evaluator, check_gradient
from foamopt.case.model import SIDES

CUBE = "units { length m; time d; } domain { min (0 0 0); max (1 1 1); cells (2 2 2); }"


def random_tensor(random, anisotropy):
    axes = np.linalg.qr(random.normal(size=(3, 3)))[0]
    return axes @ np.diag(anisotropy ** np.array([0, random.random(), 1])) @ axes.T


def entry(tensor):
    return f"({' '.join(map(repr, tensor[np.triu_indices(3)].tolist()))})"


def on_ranks(ranks):
    return {"system/decomposeParDict": f"numberOfSubdomains {ranks};"}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_a_linear_head_is_reproduced(kind, seed, tmp_path):
    random, ranks = np.random.default_rng(seed), 2 if seed == 2 else 1
    tensor, gradient = random_tensor(random, 30), random.uniform(-3, 3, 3)
    write_mesh(tmp_path, kind, (4, 4, 4), distortion=0.25, seed=seed)
    head = 'head; value 10; profile "{!r}*x + {!r}*y + {!r}*z"'.format(*gradient.tolist())
    case = write_case(
        tmp_path,
        soil("soil", 0, 0.4, entry(tensor), gardner(1)),
        f"""{CUBE} gravity (1 2 -2); initial {{ head 10; }} layout {{ default soil; }}
        phases {{ {phase("flow", 1, **dict.fromkeys(SIDES, head))} }} numerics {{ tolerance 1e-9; }}
        probes {{ inside (0.3 0.6 0.45); }}""",
        files=on_ranks(ranks),
    )
    solved = Evaluator(case, tmp_path / "out", cores=ranks).simulate()
    assert solved.states[""].probes["inside"] == pytest.approx(10 + gradient @ (0.3, 0.6, 0.45), abs=1e-8)
    flow, flux = solved.flows[""], -tensor @ (gradient - np.divide((1, 2, -2), 3))
    rates = [np.diff(flow.inflow[side][-2:])[0] / np.diff(flow.times[-2:])[0] for side in SIDES[::2]]
    assert rates == pytest.approx(flux, abs=1e-8 * np.linalg.norm(flux))


@pytest.mark.parametrize("kind", ["hexahedra", "prisms", "tetrahedra"])
def test_a_head_that_is_linear_on_both_sides_of_a_jump_is_reproduced(kind, tmp_path):
    random = np.random.default_rng(3)
    below, above, along = random_tensor(random, 10), 1e-3 * random_tensor(random, 10), random.normal(size=2)
    lower = np.append(along, 0)
    lower[2] = (1e-3 - below[2] @ lower) / below[2, 2]
    upper = np.append(along, (1e-3 - above[2, :2] @ along) / above[2, 2])

    def move(points):
        return np.where(np.abs(points - 0.5) < [-1, -1, 0.06], 0.5, points)

    write_mesh(tmp_path, kind, (4, 4, 4), distortion=0.2, move=move)
    profile = f"{along[0]}*x + {along[1]}*y + (z < 0.5 ? {lower[2]} : {upper[2]})*(z - 0.5)"
    case = write_case(
        tmp_path,
        soil("below", 0, 0.4, entry(below), gardner(1)) + soil("above", 0, 0.4, entry(above), gardner(1)),
        f"""{CUBE} gravity off; initial {{ head 20; }} numerics {{ tolerance 1e-9; }}
        layout {{ default below; top {{ material above; box (0 0 0.5) (1 1 1); }} }}
        phases {{ {phase("flow", 1, **dict.fromkeys(SIDES, f'head; value 20; profile "{profile}"'))} }}""",
    )
    flow = Evaluator(case, tmp_path / "out").simulate().flows[""]
    assert np.diff(flow.inflow["zMax"][-2:]) / np.diff(flow.times[-2:]) == pytest.approx(1e-3, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "patch", "volume", "within"),
    [
        ("sheared-darcy", "inlet", 1, 1e-5),
        ("anisotropy-tilted-mesh", "inlet", 1, 1e-5),
        ("sloping-dam", "upstream", 90_000, 0.005),  # from linear triangles, on up to 384 x 192 divisions
    ],
)
def test_known_flows(name, patch, volume, within, tmp_path):
    flow = Evaluator(samples.load(name, tmp_path), tmp_path / "out").simulate().flows[""]
    assert flow.inflow[patch][-1] == pytest.approx(volume, rel=within)


@pytest.mark.parametrize(
    ("kind", "scheme", "ranks"),
    [
        *((kind, "series", 1) for kind in KINDS),
        ("tetrahedra", "series", 2),
        ("hexahedra", "series", 2),
        ("prisms", "linear", 1),
        ("hexahedra", "upwind", 2),
    ],
)
def test_the_gradient_is_exact_with_a_front_tensors_and_switching_boundaries(kind, scheme, ranks, tmp_path):
    random = np.random.default_rng(4)
    write_mesh(tmp_path, kind, (4, 2, 4), distortion=0.25)
    conditions = {"zMax": "flux; value 1.5; maxHead 0", "xMin": "head; value -0.1", "xMax": "seepage"}
    case = write_case(
        tmp_path,
        soil("sand", 0.05, 0.4, entry(random_tensor(random, 4)), van_genuchten(4, 2.5))
        + soil("silt", 0.08, 0.45, entry(0.1 * random_tensor(random, 4)), van_genuchten(2, 2)),
        f"""{CUBE} gravity (0.3 0 -1); initial {{ head -20; }} layout {{ default sand; }}
        phases {{ {phase("wet", 0.2, zMin="freeDrainage", **conditions)} }}
        numerics {{ faceConductivity {scheme}; steps 12; }}""",
        """materials (sand silt); objective { type storedLiquid; sense maximise; }
        constraints { side { type inflow; patch xMin; max 1; } base { type outflow; patch zMin; max 1; } }""",
        on_ranks(ranks),
    )
    summary = check_gradient(case, cores=ranks).summary
    assert (summary["ranks"], summary["status"]) == (ranks, "completed")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("materialProperties.materials.clay.K0=(1 2 0 1 0 1)", "not positive definite"),
        ("materialProperties.materials.clay.K0=(1 2 3 4)", "or the 6 of"),
        ("flowDict.domain={ min (0 0 0); max (1 1 1); cells (2 1 20); symmetry (x); }", "axes are tilted"),
    ],
)
def test_a_wrong_tensor_is_refused(change, message, tmp_path):
    with pytest.raises(CaseError, match=rf"clay\.K0: .*{message}"):
        samples.load("thin-liner", tmp_path, "materialProperties.materials.clay.K0=(2 0 1 2 0 2)", change)


@pytest.mark.parametrize(("kind", "warned"), [("tetrahedra", True), ("prisms", False)])
def test_a_strong_anisotropy_on_tetrahedra_is_warned_of(kind, warned, tmp_path, caplog):
    write_mesh(tmp_path, kind, (2, 2, 2))
    flow = CUBE + "gravity off; initial { head 1; } layout { default soil; } phases { rest { duration 1; } }"
    Evaluator(write_case(tmp_path, soil("soil", 0, 0.4, "(1 1 0.001)", gardner(1)), flow), tmp_path / "out")
    assert ("soil.K0: an anisotropy above 100" in caplog.text) == warned


@pytest.mark.parametrize("lean", [0.3, -0.2])
def test_a_cross_flow_does_not_draw_on_the_residual_liquid(lean, tmp_path):
    """Under a power law that liquid conducts a little at any suction, which adds up to a large integral."""
    laws = "retention { type vanGenuchten; alpha %s; } conductivity { type power; exponent 4; }"
    soils = soil("fluff", 0.0024, 0.95, 0.15, laws % "3; n 1.7; m 1.7")
    soils += soil("buffer", 0.0023, 0.9, 0.5, laws % "5; n 2.5; m 1.5")
    mesh = f"""scale 0.01;
        vertices ((0 0 0) (9 0 0) (9 1 0) (0 1 0) ({lean} 0 1) (9 0 1) (9 1 1) ({lean} 1 1));
        blocks (hex (0 1 2 3 4 5 6 7) (27 1 15) simpleGrading (1 1 1));
        boundary (inlet {{ type patch; faces ((0 4 7 3)); }}
        sides {{ type empty; faces ((0 1 5 4) (3 7 6 2)); }}
        walls {{ type wall; faces ((1 2 6 5) (4 5 6 7) (0 3 2 1)); }});"""
    flow = f"""units {{ length cm; time s; }} gravity on; initial {{ head -10; }}
        domain {{ min ({min(lean, 0)} 0 0); max (9 1 1); cells (27 1 15); }} numerics {{ maxSteps 500; }}
        layout {{ default fluff; low {{ material buffer; box (-1 0 0) (9 1 0.4); }} }}
        phases {{ {phase("soak", 4, inlet="head; value 0")} }}"""
    case = write_case(tmp_path / "case", soils, flow, files={"system/blockMeshDict": mesh})
    solved = Evaluator(case, tmp_path).simulate()
    # Wetting dries nothing; the scheme is not monotone, but an overshoot is of the order of the heads.
    assert np.nanmin(solved.states[""].head) > -30
    assert solved.flows[""].mass_balance_error < 1e-6
