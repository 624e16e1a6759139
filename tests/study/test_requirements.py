"""What a run says of the design that it delivers, against a recount from design.npz."""

import logging
import math

import numpy as np
import pytest
from recount import thin_by_opening, thin_by_sliding

import foamopt

NAMES = ("fluff", "wick", "sponge", "felt")
PRICES = np.array([1, 4, 3, 2])
MATERIALS = """materials {
  fluff { porosity 0.9; K0 0.01; cost 1; retention { type vanGenuchten; alpha 0.1; n 2.5; }
          conductivity { type mualem; } }
  wick { $fluff; porosity 0.5; K0 0.08; cost 4; retention { alpha 0.06; } }
  sponge { $fluff; porosity 0.95; K0 0.02; cost 3; retention { alpha 0.15; } }
  felt { $fluff; porosity 0.6; K0 0.03; cost 2; retention { alpha 0.08; } }
}"""
PHASES = {
    "wetting": "wet { duration 5; boundary { zMax { type head; value 0; } } }",
    "steady": "run { duration steady; boundary { zMax { type head; value 0; } "
    "zMin { type head; value -5; } } }",
}


def write_case(folder, flow, optimisation):
    files = {
        "constant/materialProperties": MATERIALS,
        "system/flowDict": "units { length cm; time s; }\n" + flow,
        "system/optimisationDict": optimisation,
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text + "\n")
    return folder


def random_problem(seed):
    """Cells of 1 cm, and requirements that whole cells may or may not be able to meet."""
    rng = np.random.default_rng(seed)
    cells = (int(rng.choice([2, 4, 6])), int(rng.choice([1, 2])), int(rng.integers(3, 5)))
    asked = {
        "cells": cells,
        "placed": int(rng.integers(2, 5)),
        "mirrored": rng.random() < 0.4,
        "fixed": rng.random() < 0.4,
        "gravity": rng.choice(["on", "off"]),
        "physics": rng.choice(list(PHASES)),
        "size": 2 if rng.random() < 0.4 else None,
        "uniform": [(), (), (0,), (0, 1)][rng.integers(4)],
        "cost": round(rng.uniform(1.9, 2.5) * math.prod(cells), 1) if rng.random() < 0.4 else None,
        "stored": round(rng.uniform(0.85, 0.9) * math.prod(cells), 1) if rng.random() < 0.3 else None,
        "volumes": {},
    }
    for material in range(1, asked["placed"]):
        share = round(rng.uniform(0.03, 0.2), 3)
        asked["volumes"][material] = [(share, share), (0, share), (share, share + 0.1)][rng.integers(3)]
    return asked


def dictionaries(asked):
    x, y, z = asked["cells"]
    sheet = f"sheet {{ material fluff; box (0 0 0) ({x} {y} 1); fixed on; }}"
    flow = f"""domain {{ min (0 0 0); max ({x} {y} {z}); cells ({x} {y} {z});
        {"symmetry (x);" * asked["mirrored"]} }}
    gravity {asked["gravity"]}; initial {{ head -30; }}
    layout {{ default fluff; core {{ material wick; box (0 0 1) ({x} {y} 2); }} {sheet * asked["fixed"]} }}
    phases {{ {PHASES[asked["physics"]]} }}"""
    volumes = " ".join(
        f"{NAMES[m]} {low};" if low == high else f"{NAMES[m]} {{ min {low}; max {high}; }}"
        for m, (low, high) in asked["volumes"].items()
    )
    constraints = [
        f"volume {{ {volumes} }}",
        asked["size"] and f"featureSize {asked['size']};",
        asked["uniform"] and f"uniformAlong ({' '.join('xyz'[axis] for axis in asked['uniform'])});",
        asked["cost"] and f"price {{ type cost; max {asked['cost']}; }}",
        asked["stored"] and f"held {{ type storedLiquid; max {asked['stored']}; }}",
    ]
    optimisation = f"""materials ({" ".join(NAMES[: asked["placed"]])});
    objective {{ type inflow; patch zMax; sense maximise; }}
    constraints {{ {" ".join(filter(None, constraints))} }}
    optimiser {{ type SLP; starts 1; }} accuracy off;"""
    return flow, optimisation


def recount(asked, folder):
    """Whether each requirement is met, by its name."""
    with np.load(folder / "design.npz") as file:
        names, discrete = file["materials"].tolist(), file["discrete"]
    labels = np.array([NAMES.index(name) for name in names])[discrete.argmax(-1)]
    fixed = np.broadcast_to((np.arange(labels.shape[2]) == 0) & asked["fixed"], labels.shape)
    together = math.prod(labels.shape[axis] for axis in asked["uniform"])
    together *= 2 if asked["mirrored"] and 0 not in asked["uniform"] else 1

    met = {}
    for material, (low, high) in asked["volumes"].items():
        count = (labels == material).sum()
        is_nearest = count > 0 and abs(count - low * labels.size) <= together / 2 + 1e-9
        is_within = low - 1e-9 <= count / labels.size <= high + 1e-9
        met[f"volume.{NAMES[material]}"] = is_nearest if low == high else is_within
    if asked["cost"]:
        met["price"] = PRICES[labels].sum() <= asked["cost"] + 1e-9
    if asked["stored"]:
        flow = np.genfromtxt(folder / "flow.csv", delimiter=",", names=True)
        met["held"] = flow["stored"][-1] <= asked["stored"]
    if asked["uniform"]:
        met["uniformAlong"] = not np.ptp(labels, asked["uniform"]).any()
    if size := asked["size"]:
        thin = thin_by_opening(discrete, size) | thin_by_sliding(discrete, size, fixed)
        met["featureSize"] = not (thin & ~fixed).any()
    if asked["fixed"]:
        met["fixedRegions"] = not labels[fixed].any()
    return met


@pytest.mark.parametrize("seed", range(12))
def test_feasible_is_true_to_a_recount(seed, tmp_path):
    asked = random_problem(seed)
    results = foamopt.run(write_case(tmp_path, *dictionaries(asked)), cores=1)
    summary, met = results.summary, recount(asked, results.folder)
    assert {name: one["met"] for name, one in summary["requirements"].items()} == met
    assert summary["feasible"] == all(met.values())
    assert summary["status"] != ("infeasible" if summary["feasible"] else "converged")


PLIES = """domain { min (0 0 0); max (2 1 4); cells (2 1 4); } gravity off; initial { head -30; }
layout { default fluff; core { material wick; box (0 0 3) (2 1 4); } }
phases { wet { duration 5; boundary { zMax { type head; value 0; } } } }"""


def plies(folder, bounds):
    return write_case(
        folder,
        PLIES,
        f"""materials (fluff wick); objective {{ type inflow; patch zMax; sense maximise; }}
        constraints {{ uniformAlong (x y); volume {{ wick {{ {bounds} }} }} }} optimiser {{ starts 1; }}""",
    )


def test_a_bound_below_one_ply_is_obeyed_and_explained(tmp_path):
    summary = foamopt.run(plies(tmp_path, "max 0.15;"), cores=1).summary
    assert summary["feasible"]
    assert summary["volumeFractions"]["wick"] == 0
    assert any("One ply is 25% of the domain" in warning for warning in summary["warnings"])


def test_every_command_says_that_a_design_is_not_feasible(tmp_path, caplog):
    case = plies(tmp_path, "min 0.3; max 0.4;")
    sentence = "The design is not feasible: it breaks volume.wick."
    caplog.set_level(logging.INFO, "foamopt")
    results = foamopt.run(case, cores=1)
    assert results.summary["status"] == "infeasible"
    assert caplog.messages[-1] == sentence
    foamopt.run(case, cores=1)
    assert "already finished" in caplog.text
    assert sentence in foamopt.verify(case, cores=1).findings
    assert "at least 30% and at most 40%" in (results.folder / "report.html").read_text()

    rows = foamopt.sweep(case, {"optimisationDict.constraints.volume.wick.max": [0.4, 0.5]}, cores=1)
    assert [(row["feasible"], row["broken"]) for row in rows] == [(False, "volume.wick"), (True, "")]
    assert "breaks volume.wick" in (case / "results" / "sweep" / "sweep.html").read_text()


@pytest.mark.parametrize(
    ("layout", "design", "gravity", "head", "duration", "sense", "claim"),
    [
        ("fluff", "wick", "off", -300, 0.1, "maximise", "none"),
        ("wick", "fluff", "off", -300, 0.1, "minimise", "none"),
        ("fluff", "wick", "on", -20, 30, "maximise", "none"),  # the top drains before the front comes
        ("fluff", "wick", "off", -300, 400, "maximise", "amount"),
        ("wick", "fluff", "off", -300, 400, "minimise", "share"),  # keeping the top dry is a gain
        ("wick", "fluff", "off", -300, 20000, "maximise", "share"),
    ],
)
def test_initial_liquid_is_no_gain(layout, design, gravity, head, duration, sense, claim, tmp_path):
    flow = f"""domain {{ min (0 0 0); max (1 1 30); cells (1 1 15); }} gravity {gravity};
    initial {{ head {head}; }} layout {{ default {layout}; }}
    phases {{ dip {{ duration {duration}; boundary {{ zMin {{ type head; value 0; }} }} }} }}"""
    optimisation = f"""materials (fluff wick); optimiser {{ starts 1; }}
    constraints {{ volume {{ {design} 1; }} }}
    objective {{ type storedLiquid; box (0 0 26) (1 1 30); sense {sense}; }}"""
    results = foamopt.run(write_case(tmp_path, flow, optimisation), cores=1)
    assert results.summary["gainClaim"] == claim, results.summary["objective"]
    verification = foamopt.verify(tmp_path, cores=1)
    if claim != "share":
        assert results.summary["converged"]["gain"]["value"] is None
        assert "%" not in verification.findings[0]
    if claim == "none":
        assert verification.verdict == "noGain"
    assert (">No gain<" in (results.folder / "report.html").read_text()) == (claim == "none")
