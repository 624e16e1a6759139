"""Runs every bundled study and puts its figures into docs/paper.md: python -m benchmarks.paper"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import foamopt
from benchmarks.pages import fill, table
from foamopt.resources import BUNDLED_CASES

Summary = dict[str, Any]

PAGE = "paper.md"
DESIGNS = ("reference", "optimised", "discrete")
# The uptake of each design in cm3, where Wein et al. state it.
PUBLISHED: dict[str, tuple[float, float, float | None]] = {
    "three_material": (41, 86, None),
    "three_material_slope": (41, 74, None),
    "bi_material": (64.5, 93.4, 93.2),
    "bi_material_slope": (64.5, 91.1, 92.5),
    "short_discharge": (23.9, 26.7, None),
    "long_discharge": (118, 176, None),
}
DISCHARGES = {"short_discharge": 3, "bi_material": 24, "long_discharge": 48}
VARIANTS = ("wetness", "repeated_discharge", "multiple_inlets")
WITH_GRAVITY = ("three_material_gravity", "capillary_barrier")
LARGER_FEATURES = (0.5, 1.0)


def optimise(work: Path, name: str, feature_size: float | None = None) -> Summary:
    changes, folder = (
        {"optimisationDict.optimiser.type": "SLP", "optimisationDict.accuracy": "off"},
        work / name,
    )
    if feature_size is not None:
        changes["optimisationDict.constraints.featureSize"] = str(feature_size)
        folder = work / f"{name}_{feature_size}"
    print(f"Running {folder.name}", flush=True)
    return foamopt.run(foamopt.load_case(BUNDLED_CASES / name, changes), out=folder).summary


def change(value: float, base: float) -> str:
    return f"{value / base - 1:+.1%}"


def effort(run: Summary) -> str:
    return f"{run['evaluations']}{'' if run['status'] == 'converged' else ', not converged'}"


def beside_the_paper(runs: dict[str, Summary]) -> str:
    rows = []
    for name, published in PUBLISHED.items():
        ours = [runs[name]["objective"][design] for design in DESIGNS]
        pairs = [f"{our:.1f} / {their or '-'}" for our, their in zip(ours, published, strict=True)]
        rows.append([f"`{name}`", *pairs, effort(runs[name])])
    return table(["case", *DESIGNS, "forward solves"], rows)


def gains(runs: dict[str, Summary], names: tuple[str, ...]) -> str:
    rows = []
    for name in names:
        found = runs[name]["objective"]
        gain = change(found["discrete"], found["reference"])
        rows.append([f"`{name}`", *(f"{found[design]:.1f}" for design in DESIGNS), gain, effort(runs[name])])
    return table(["case", *DESIGNS, "discrete against reference", "forward solves"], rows)


def wetness(runs: dict[str, Summary]) -> str:
    rows = [
        [f"`{name}`", f"`{function}`", bound["max"], *(f"{bound[design]:.3f}" for design in DESIGNS)]
        for name in VARIANTS
        for function, bound in runs[name]["constraints"].items()
    ]
    return table(["case", "constraint", "at most", *DESIGNS], rows)


def uptake_rates(runs: dict[str, Summary]) -> str:
    uptakes = np.array([(runs[name]["objective"]["reference"], PUBLISHED[name][0]) for name in DISCHARGES])
    times = list(DISCHARGES.values())
    rates = np.diff(uptakes, axis=0) / np.diff(times)[:, None]
    uptake_cells, rate_cells = (
        ["{:.1f} / {:.1f}".format(*pair) for pair in pairs] for pairs in (uptakes, rates)
    )
    header = ["discharge, s", "uptake: ours / the paper's", "mean rate since the row above, cm³/s"]
    return table(header, zip(times, uptake_cells, ["", *rate_cells], strict=True))


def slice_depths(work: Path) -> str:
    flows = foamopt.simulate(BUNDLED_CASES / "gravity_slice", out=work / "gravity_slice").simulation().flows
    both = flows["withoutGravity"], flows["withGravity"]
    rows = [
        [time, *(f"{np.interp(time, flow.times, flow.penetration_depth):.2f}" for flow in both)]
        for time in (1, 2.5, 5, 7.5)
    ]
    return table(["time, s", "depth of the wet zone without gravity, cm", "with gravity"], rows)


def designs_under_gravity(work: Path, runs: dict[str, Summary]) -> str:
    def solve(case: str, design_of: str) -> float:
        design, out = work / design_of / "design.npz", work / f"{design_of}_in_{case}"
        return float(
            foamopt.simulate(BUNDLED_CASES / case, design=design, out=out).summary["stored"]["final"]
        )

    level, upright = cases = "three_material", "three_material_gravity"
    stored = {
        "the three layers": [runs[case]["objective"]["reference"] for case in cases],
        "made without gravity": [runs[level]["objective"]["discrete"], solve(upright, level)],
        "made with gravity": [solve(level, upright), runs[upright]["objective"]["discrete"]],
    }
    rows = [[design, *(f"{volume:.1f}" for volume in volumes)] for design, volumes in stored.items()]
    return table(["design", "stores without gravity", "stores with gravity"], rows)


def feature_costs(work: Path, unfiltered: Summary) -> str:
    rows = []
    for size in (None, *LARGER_FEATURES):
        run = optimise(work, "three_material_filtered", size)
        feature, discrete = run["featureSize"], run["objective"]["discrete"]
        block = " by ".join(map(str, feature["blockCells"]))
        fractions = ", ".join(map(str, run["volumeFractions"].values()))
        cost = change(discrete, unfiltered["objective"]["discrete"])
        rows.append(
            [feature["size"], block, feature["thinCells"], fractions, f"{discrete:.1f}", cost, effort(run)]
        )
    header = ["size, cm", "block, cells", "thin cells", "A, B, C", "discrete", "change", "forward solves"]
    return table(header, rows)


def write_page(work: Path) -> None:
    runs = {name: optimise(work, name) for name in (*PUBLISHED, *VARIANTS, *WITH_GRAVITY)}
    versions = runs["three_material"]["versions"]
    fill(
        PAGE,
        "versions",
        "Run with foamopt {foamopt}, OpenFOAM {OpenFOAM} and {optimiser}.\n".format(**versions),
    )
    fill(PAGE, "paper", beside_the_paper(runs))
    fill(PAGE, "variants", gains(runs, VARIANTS))
    fill(PAGE, "wetness", wetness(runs))
    fill(PAGE, "rates", uptake_rates(runs))
    fill(PAGE, "slice", slice_depths(work))
    fill(PAGE, "gravity", gains(runs, WITH_GRAVITY))
    fill(PAGE, "designs", designs_under_gravity(work, runs))
    fill(PAGE, "features", feature_costs(work, runs["three_material"]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="keep the runs in this folder, and continue those in it")
    with tempfile.TemporaryDirectory() as scratch:
        write_page(parser.parse_args().out or Path(scratch))
