"""Compares the search with the textbook method: python -m benchmarks.search [SEED ...]

Without seeds it regenerates the table of docs/optimisation.md from the odd ones. Tune on the even ones only.
"""

import hashlib
import io
import logging
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import foamopt
from benchmarks import textbook
from benchmarks.large_designs import SEEDS, large_problem
from benchmarks.pages import fill, table
from foamopt.arrays import Floats
from foamopt.resources import cache_folder
from foamopt.storage.files import write_whole

_HEADER = (
    *("seed", "problem", "cells", "materials", "contrast", "better is"),
    *("textbook", "foamopt", "margin", "textbook's solves", "foamopt's solves"),
)


class Outcome(NamedTuple):
    objective: float
    solves: int  # forward ones


class Match(NamedTuple):
    seed: int
    theirs: Outcome
    ours: Outcome

    @property
    def margin(self) -> float:
        """The share of the textbook's objective by which ours is better."""
        sign = 1 if large_problem(self.seed).sense == "maximise" else -1
        return sign * (self.ours.objective / self.theirs.objective - 1)

    def row(self) -> list[object]:
        problem = large_problem(self.seed)
        return [
            *(self.seed, problem.name, f"{problem.cells:,}", len(problem.materials)),
            *(f"{problem.contrast:,.0f}", "higher" if problem.sense == "maximise" else "lower"),
            *(f"{self.theirs.objective:.4g}", f"{self.ours.objective:.4g}", f"{self.margin:+.1%}"),
            *(self.theirs.solves, self.ours.solves),
        ]


def rival(case: foamopt.Case) -> Outcome:
    """Score the textbook's design, which is kept in the cache for as long as it and the case are the same."""
    sources = [
        Path(textbook.__file__),
        *sorted(case.folder.glob("constant/*")),
        *sorted(case.folder.glob("system/*")),
    ]
    key = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    path = cache_folder() / "textbook" / f"{key}.npz"
    if not path.exists():
        with tempfile.TemporaryDirectory() as scratch, closing(foamopt.Evaluator(case, scratch)) as evaluator:
            materials = textbook.textbook_design(evaluator)
        np.savez_compressed(buffer := io.BytesIO(), materials=materials, solves=evaluator.solves)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, buffer.getvalue())
    with np.load(path) as kept:
        design = np.eye(len(case.design_materials))[kept["materials"]]
        return Outcome(_cold_solve(case, design), int(kept["solves"]))


def _cold_solve(case: foamopt.Case, design: Floats) -> float:
    """Solve a design afresh. It must be discrete, and have the layout's volumes."""
    with tempfile.TemporaryDirectory() as scratch, closing(foamopt.Evaluator(case, scratch)) as evaluator:
        fractions = evaluator.space.fractions
        if not (
            np.isin(design, (0, 1)).all()
            and np.allclose(fractions(design), fractions(evaluator.space.layout))
        ):
            raise SystemExit(f"A design is mixed or has other volumes than the layout: {fractions(design)}")
        return evaluator.evaluate(design).values["objective"]


def play(seed: int) -> Match:
    with tempfile.TemporaryDirectory() as scratch:
        case = large_problem(seed).write(Path(scratch))
        theirs, results = rival(case), foamopt.run(case, cores=1)
        with np.load(results.folder / "design.npz") as design:
            ours = Outcome(_cold_solve(case, design["discrete"]), results.summary["evaluations"])
    match = Match(seed, theirs, ours)
    print(*match.row(), sep=" | ", flush=True)
    return match


def main() -> None:
    logging.disable(logging.WARNING)
    print(*_HEADER, sep=" | ")
    matches = [play(seed) for seed in list(map(int, sys.argv[1:])) or SEEDS[1::2]]
    margins = [match.margin for match in matches]
    verdict = (
        f"The median margin is {median(margins):+.1%}, and the least is {min(margins):+.1%}. "
        f"In the median foamopt takes {median(match.ours.solves for match in matches):g} forward solves, "
        f"and the textbook method {median(match.theirs.solves for match in matches):g}.\n"
    )
    if sys.argv[1:]:
        print(verdict, end="")
    else:
        fill("optimisation.md", "textbook", f"{table(_HEADER, map(Match.row, matches))}\n{verdict}")


if __name__ == "__main__":
    main()
