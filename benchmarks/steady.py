"""Steady solves of rough designs beside SciPy and PyAMG, for docs/performance.md."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.pages import table
from benchmarks.rough import DESIGNS, RoughProblem, Shape, mottled
from benchmarks.timing import REPEATS, one_core, ratio
from foamopt import Evaluator
from foamopt.errors import SolverError

_SURVEYED = 100


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _by_pyamg(problem: RoughProblem) -> Callable[[], float]:
    """Return the quickest of PyAMG's set-ups with a solve to 1e-8. The matrix is assembled beforehand."""
    import pyamg

    matrix, source = problem.system()
    matrix = matrix.tocsr()

    def solver(set_up: Callable[..., pyamg.MultilevelSolver], **options: object) -> Callable[[], float]:
        return lambda: float(
            set_up(matrix, **options).solve(source, tol=1e-8, accel="cg", maxiter=300).mean()
        )

    strong = {"strength": ("symmetric", {"theta": 0.08})}
    candidates = [
        solver(pyamg.ruge_stuben_solver),
        solver(pyamg.ruge_stuben_solver, CF="PMIS", interpolation="direct"),
        solver(pyamg.ruge_stuben_solver, interpolation="direct"),
        solver(pyamg.smoothed_aggregation_solver),
        solver(pyamg.smoothed_aggregation_solver, **strong),
    ]
    return min(candidates, key=_seconds)


def _race(shape: Shape, folder: Path) -> tuple[list[object], list[float]]:
    problem = RoughProblem(mottled(shape, np.random.default_rng(11)), 1e3)
    name, rival = ("`spsolve`", problem.mean_head) if shape[2] == 1 else ("PyAMG", _by_pyamg(problem))
    model = Evaluator(problem.case(folder), folder)
    solved = model.evaluate(problem.density)
    model.gradients(solved)
    difference = abs(problem.mean_head_of(solved.values["objective"]) / rival() - 1)

    def ours() -> None:
        model.gradients(model.evaluate(problem.density))

    theirs, own = zip(*((_seconds(rival), _seconds(ours)) for _ in range(REPEATS)), strict=True)
    model.close()
    times = (f"{median(theirs):.3f}", f"{median(own):.3f}", ratio(own, theirs, 2))
    return [" × ".join(map(str, shape)), name, *times, f"{difference:.0e}"], list(own)  # noqa: RUF001


def against_sparse_solvers(scratch: Path) -> str:
    shapes = [(170, 170, 1), (480, 480, 1), (64, 64, 64)]
    with one_core():
        rows, times = zip(*(_race(shape, scratch / str(shape[0])) for shape in shapes), strict=True)
    header = ["cells", "rival", "rival, s", "value and gradient, s", "times as long", "difference"]
    return table(header, list(rows)) + (
        f"\nThe larger plane has 8 times the cells, and takes {ratio(times[1], times[0])} times as long.\n"
    )


def _survey_one(seed: int, folder: Path) -> tuple[str, float, int, bool]:
    """Return the design's kind, the adjoint's error, its iterations, and whether multigrid stalled."""
    random = np.random.default_rng([1, seed])
    kind, is_cube, ranks = list(DESIGNS)[seed % 4], seed // 4 % 2, 1 + seed // 8 % 2
    side = int((250_000 if seed < 16 else 10 ** random.uniform(3.3, 5.39)) ** (1 / (2 + is_cube)))
    contrast = 1e6 if seed < 16 else 10.0 ** random.integers(2, 7)
    problem = RoughProblem(DESIGNS[kind]((side, side, side if is_cube else 1), random), contrast)
    model = Evaluator(problem.case(folder, ranks), folder, cores=ranks)
    try:
        solved = model.evaluate(problem.density)
        slopes = problem.slopes(model.gradients(solved)["objective"])
    except SolverError:
        return kind, np.inf, 0, True
    finally:
        model.close()
    # Scaling every conductivity scales every head inversely, which ties the adjoint to the forward solve.
    error = abs((slopes * problem.conductivity).sum() / problem.mean_head_of(solved.values["objective"]) + 1)
    logs = [path.read_text() for path in sorted(folder.glob("openfoam/log.richards*Foam"))]
    iterations = int(logs[0].split("linear iterations ")[1].split()[0])
    return kind, error, iterations, any("stalled" in log for log in logs)


def survey(scratch: Path) -> str:
    results = [_survey_one(seed, scratch) for seed in range(_SURVEYED)]
    rows = []
    for name in DESIGNS:
        errors, counts, stalls = zip(*(one[1:] for one in results if one[0] == name), strict=True)
        iterations = f"{median(counts):.0f} and {max(counts)}"
        rows.append(
            [name, len(errors), np.isinf(errors).sum(), iterations, sum(stalls), f"{max(errors):.0e}"]
        )
    header = ["design", "solved", "failed", "iterations, median and most", "fell back", "largest error"]
    return table(header, rows)
