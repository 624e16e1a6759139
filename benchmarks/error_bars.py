"""Holds the error bars of `run` to finer meshes: python -m benchmarks.error_bars [bundled | NAME ...]"""

import logging
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np

import foamopt
from benchmarks.pages import fill, table
from foamopt.accuracy.discretisation import with_numerics, with_series
from foamopt.cluster.allocation import local_cores
from foamopt.foam.refinement import refine, varying_axes
from foamopt.resources import BUNDLED_CASES

_FIGURES = ("reference", "discrete", "gain")


def variation(seed: int) -> foamopt.Case:
    random = np.random.default_rng(seed)
    nx, ny = [(20, 8), (24, 10), (30, 12)][seed % 3]
    x, y = 25 / nx * random.integers(1, 5), 10 / ny * random.integers(1, 4)
    changes = {
        "flowDict.domain.cells": f"({nx} {ny} 20)",
        "flowDict.domain.subdivide.zMax": "(2)",
        "flowDict.patches.inlet.box": f"({12.5 - x} {5 - y} 0) ({12.5 + x} {5 + y} 0)",
        "flowDict.phases.discharge.duration": f"{random.uniform(2, 16):.1f}",
        "flowDict.gravity": str(random.choice(["on", "off"])),
        "materialProperties.materials.A.K0": f"{random.uniform(1, 4):.2f}",
        "materialProperties.materials.C.K0": f"{random.uniform(0.05, 0.3):.2f}",
        "optimisationDict.optimiser": "{ type SLP; starts 1; maxIterations 8; }",
    }
    return foamopt.load_case(BUNDLED_CASES / "three_material", changes)


def _fine_values(case: foamopt.Case, design: np.ndarray, folder: Path) -> np.ndarray:
    """A thin pad is refined in plan, and the rest along all their axes."""
    is_pad = len(varying_axes(case)) == 3 and not case.has_own_mesh
    values = []
    for factor in (4, 8):
        fine = refine(with_numerics(case, with_series), factor, folder / "mesh", [0, 1] * is_pad)
        model = foamopt.Evaluator(fine, folder / "fine")
        values.append([model.evaluate(one).values["objective"] for one in (None, model.space.fold(design))])
    return np.asarray(2 * np.array(values[1]) - values[0])


def check(which: int | str) -> list[tuple[bool, float] | None]:
    """For each bar: whether it covers the fine value, and its width over the error as run."""
    logging.disable(logging.WARNING)
    case = variation(which) if isinstance(which, int) else foamopt.load_case(BUNDLED_CASES / which)
    with tempfile.TemporaryDirectory() as scratch:
        results = foamopt.run(case, out=Path(scratch, "run"), cores=1)
        fine = _fine_values(case, results.design().discrete, Path(scratch))
    summary = results.summary
    sign = 1 if summary["sense"] == "maximise" else -1
    as_run = [summary["objective"][name] for name in _FIGURES[:2]]
    truths, figures = ([*pair, sign * (pair[1] / pair[0] - 1)] for pair in (fine, as_run))
    bars = [summary["converged"][name] for name in _FIGURES]
    print(which, np.round([figures, truths], 3).tolist(), [list(bar.values()) for bar in bars], flush=True)
    return [
        bar["value"] and (abs(bar["value"] - truth) <= bar["error"], 2 * bar["error"] / abs(figure - truth))
        for bar, truth, figure in zip(bars, truths, figures, strict=True)
    ]


def main() -> None:
    names: list[int | str] = [*sys.argv[1:]] or [*range(20, 40)]
    if names == ["bundled"]:
        names = [path.parents[1].name for path in sorted(BUNDLED_CASES.glob("*/system/optimisationDict"))]
    with ProcessPoolExecutor(local_cores()) as pool:
        checks = list(pool.map(check, names))
    rows = []
    for name, column in zip(_FIGURES, zip(*checks, strict=True), strict=True):
        covered, widths = zip(*filter(None, column), strict=True)
        rows.append([name, f"{sum(covered)} of {len(covered)}", column.count(None), f"{median(widths):.1f}"])
    text = table(["", "covered", "no number", "median width over the error as run"], rows)
    if sys.argv[1:] in ([], ["bundled"]):
        fill("accuracy.md", "bundled" if sys.argv[1:] else "variations", text)
    else:
        print(text)


if __name__ == "__main__":
    main()
