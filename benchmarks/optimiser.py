"""Regenerates the table of docs/optimisation.md: python -m benchmarks.optimiser [FIRST_SEED LAST_SEED]"""

import logging
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import foamopt
from benchmarks.designs import design_problem
from benchmarks.pages import fill, table
from foamopt.cluster.allocation import local_cores

_SEEDS = range(35)


class Score(NamedTuple):
    """Each margin is the share by which the design is better."""

    over_layout: float
    over_box: float
    over_optimum: float | None
    over_buildable: float | None  # the optimum of the designs that do not seal at a corner
    solves: int


def score(seed: int) -> Score:
    logging.disable(logging.WARNING)
    problem = design_problem(seed)
    sign = 1 if problem.sense == "maximise" else -1
    boxes = np.array(list(problem.boxes()))
    with tempfile.TemporaryDirectory() as scratch:
        case = problem.write(Path(scratch), "accuracy off;")
        summary = foamopt.run(case, cores=1).summary
        if problem.is_saturated:
            drawn = problem.darcy(boxes).tolist()
        else:
            model, pure = foamopt.Evaluator(case, Path(scratch, "boxes")), np.eye(len(case.materials))
            drawn = [model.evaluate(pure[box[:, None]]).values["objective"] for box in boxes]

    def margin(rivals: list[float]) -> float:
        best = max(rivals, key=lambda value: sign * value)
        return float(sign * (summary["objective"]["discrete"] / best - 1))

    optimum = buildable = None
    if problem.layout.size <= 20:
        designs = problem.all_designs()
        flows = problem.darcy(designs)
        optimum, buildable = (
            margin(flows.tolist()),
            margin(flows[~problem.seals_at_corners(designs)].tolist()),
        )
    result = Score(
        margin([summary["objective"]["reference"]]), margin(drawn), optimum, buildable, summary["evaluations"]
    )
    contrast = problem.conductivities.max() / problem.conductivities.min()
    figures = " ".join("-" if one is None else f"{one:.3g}" for one in result)
    print(
        seed,
        problem.kind,
        len(problem.conductivities),
        f"{contrast:.0f}",
        figures,
        summary["origin"],
        flush=True,
    )
    return result


def main() -> None:
    seeds = range(int(sys.argv[1]), int(sys.argv[2]) + 1) if sys.argv[1:] else _SEEDS
    with ProcessPoolExecutor(local_cores()) as pool:
        scores = list(pool.map(score, seeds))
    small = [one.over_optimum for one in scores if one.over_optimum is not None]
    buildable = [one.over_buildable for one in scores if one.over_buildable is not None]

    def count(margins: list[float], least: float) -> str:
        return f"{sum(margin > least for margin in margins)} of {len(margins)}"

    rows = [
        ["no worse than the layout", count([one.over_layout for one in scores], -1e-6)],
        ["no worse than the best box, within 0.1%", count([one.over_box for one in scores], -1e-3)],
        ["within 2% of the enumerated optimum", count(small, -0.02)],
        ["within 2% of the best design that does not seal at a corner", count(buildable, -0.02)],
        ["median forward solves", f"{median(one.solves for one in scores):g}"],
    ]
    print(text := table(["", "problems"], rows))
    if seeds == _SEEDS:
        fill("optimisation.md", "benchmark", text)


if __name__ == "__main__":
    main()
