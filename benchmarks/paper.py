"""Runs every bundled study and rewrites docs/paper.md: python -m benchmarks.paper"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

import foamopt
from foamopt.resources import BUNDLED_CASES

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs/paper.md"

# The reference, optimised and discrete uptake in cm3, where Wein et al. state it.
PUBLISHED = {
    "three_material": (41, 86, None),
    "three_material_slope": (41, 74, None),
    "bi_material": (64.5, 93.4, 93.2),
    "bi_material_slope": (64.5, 91.1, 92.5),
    "short_discharge": (23.9, 26.7, None),
    "long_discharge": (118, 176, None),
}
VARIANTS = ("wetness", "repeated_discharge", "multiple_inlets")
OUR_OWN = ("three_material_gravity", "capillary_barrier")
LARGER_FEATURES = (0.5, 1.0)
DISCHARGES = {"short_discharge": 3, "bi_material": 24, "long_discharge": 48}


def optimise(work: Path, name: str, feature_size: float | None = None) -> dict[str, Any]:
    changes = {"optimisationDict.optimiser.type": "SLP"}
    folder = work / name
    if feature_size is not None:
        changes["optimisationDict.constraints.featureSize"] = str(feature_size)
        folder = work / f"{name}_{feature_size}"
    summary = foamopt.run(foamopt.load_case(BUNDLED_CASES / name, changes), out=folder).summary
    print(f"{folder.name}: {summary['status']}, {summary['objective']}", flush=True)
    return summary


def slice_depths(work: Path) -> dict[float, dict[str, float]]:
    """The penetration depth at some times, by load case."""
    flows = foamopt.simulate(BUNDLED_CASES / "gravity_slice", out=work / "gravity_slice").simulation().flows
    return {
        time: {
            name: float(np.interp(time, flow.times, flow.penetration_depth)) for name, flow in flows.items()
        }
        for time in (1, 2.5, 5, 7.5)
    }


def figures(work: Path) -> dict[str, Any]:
    runs = {name: optimise(work, name) for name in (*PUBLISHED, *VARIANTS, *OUR_OWN)}
    carried_over = foamopt.simulate(
        BUNDLED_CASES / "three_material_gravity",
        design=work / "three_material/design.npz",
        out=work / "carried_over",
    )
    return {
        "runs": runs,
        "filtered": [optimise(work, "three_material_filtered", size) for size in (None, *LARGER_FEATURES)],
        "carried_over": carried_over.summary["stored"]["final"],
        "depths": slice_depths(work),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="keep the runs in this folder, and continue those in it")
    out = parser.parse_args().out
    with tempfile.TemporaryDirectory() as scratch:
        found = figures(out or Path(scratch))
    template = jinja2.Template(
        (HERE / "paper.md.jinja").read_text(encoding="utf-8"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    names = {"published": PUBLISHED, "variants": VARIANTS, "our_own": OUR_OWN, "discharges": DISCHARGES}
    PAGE.write_text(template.render(found | names), encoding="utf-8")


if __name__ == "__main__":
    main()
