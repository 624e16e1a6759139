"""Regenerates docs/performance.md: python -m benchmarks.speed [PART ...]

Run it with nothing else running. Every ratio comes from one run, with its two sides taken in turn.
"""

import argparse
import math
import re
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

import foamopt
from benchmarks import aquifer, rivals, steady
from benchmarks.pages import fill, table
from benchmarks.timing import REPEATS, command, ratio
from benchmarks.writing import write_case
from foamopt import Case, Evaluator, load_case, load_results
from foamopt.design.linear_programme import LinearProgramme, Vertex
from foamopt.foam.launch import launch
from foamopt.resources import BUNDLED_CASES

DIAPER = BUNDLED_CASES / "three_material"


def _mesh(cells: str, subdivide: str, symmetry: str) -> list[str]:
    entries = {"cells": cells, "subdivide.zMax": subdivide, "symmetry": symmetry}
    return [f"flowDict.domain.{name}=({value})" for name, value in entries.items()]


# Each refines the standard mesh about equally along every axis.
_TENFOLD = ("110 44 40", "6 6 4 4 3 3" + " 2" * 12)
TENFOLD_QUARTER, TENFOLD_WHOLE = _mesh(*_TENFOLD, "x y"), _mesh(*_TENFOLD, "")
MILLION = _mesh("160 60 60", "6 6 6 4 4 4 3 3 3" + " 2" * 15, "")


@dataclass
class Sweeps:
    """A model, and the seconds of its forward and adjoint solves."""

    model: Evaluator
    steps: int = 0
    forward: list[float] = field(default_factory=list)
    adjoint: list[float] = field(default_factory=list)

    @property
    def megabytes(self) -> float:
        return max(self.model.peak_memory.values()) / 1e6

    def measure(self) -> None:
        before = self.model.timings
        solved = self.model.evaluate()
        self.model.gradients(solved)
        self.forward.append(self.model.timings["forward"] - before["forward"])
        self.adjoint.append(self.model.timings["adjoint"] - before["adjoint"])
        self.steps = len(solved.steps[""])

    def row(self, label: str) -> list[object]:
        forward, adjoint = median(self.forward), median(self.adjoint)
        times = (f"{forward:.2f}", f"{adjoint:.2f}", f"{adjoint / forward:.2f}")
        return [label, f"{self.model.cells:,}", self.steps, *times, f"{self.megabytes:.0f}"]


_SWEEPS_HEADER = ["", "cells", "steps", "forward, s", "adjoint, s", "adjoint / forward", "memory, MB"]


def _aquifer(scratch: Path) -> Case:
    goal = "materials (loam sand); objective { type outflow; patch xMax; sense minimise; }"
    return write_case(scratch / "aquifer", aquifer.SOILS, aquifer.flow(aquifer.LARGE, aquifer.SEEPING), goal)


def scaling(scratch: Path) -> str:
    variants = {
        "three_material": [],
        "ten times the cells": TENFOLD_QUARTER,
        "ten times the steps": ["flowDict.numerics.steps=850"],
    }
    small, large, long = (
        Sweeps(Evaluator(load_case(DIAPER, given), scratch / label)) for label, given in variants.items()
    )
    for sweeps in (small, large, long) * REPEATS:
        sweeps.measure()
    million = Sweeps(Evaluator(load_case(DIAPER, MILLION), scratch / "million"))
    million.measure()
    rows = [sweeps.row(label) for sweeps, label in zip((small, large, long), variants, strict=True)]
    rows.append(million.row("the whole domain, finer still; once"))
    saturated = Sweeps(Evaluator(_aquifer(scratch), scratch / "saturated"))
    saturated.measure()
    rows.append(saturated.row("the aquifer, with multigrid; once"))
    return table(_SWEEPS_HEADER, rows) + (
        f"\nTen times the cells cost {ratio(large.forward, small.forward)} times the forward time, "
        f"{ratio(large.adjoint, small.adjoint)} times the adjoint time and "
        f"{large.megabytes / small.megabytes:.1f} times the memory.\n"
    )


def optimisation(scratch: Path) -> str:
    rows, totals = [], []
    for label, given in (("three_material", []), ("ten times the cells", TENFOLD_QUARTER)):
        usage = command(
            scratch / "run", "run", DIAPER, "--accuracy=off", *(f"--set={entry}" for entry in given)
        )
        summary = load_results(scratch / "run").summary
        figures = (
            f"{usage.seconds:.1f}",
            f"{usage.peak_memory / 1e6:.0f}",
            f"{summary['objective']['discrete']:.1f}",
        )
        rows.append([label, summary["evaluations"], *figures])
        totals.append(usage.seconds)
    header = [
        "whole optimisation",
        "forward solves",
        "seconds",
        "memory with Python, MB",
        "discrete design, cm³",
    ]
    return table(header, rows) + f"\nThe larger takes {totals[1] / totals[0]:.1f} times as long.\n"


def optimiser(scratch: Path) -> str:
    rows = []
    for cells in ("50 20 20", "100 40 20", "200 80 20", "250 100 40"):
        case, grid = BUNDLED_CASES / "three_material_slope", f"--set=flowDict.domain.cells=({cells})"
        command(scratch / "run", "run", case, "--accuracy=off", "--np=1", grid)
        summary = load_results(scratch / "run").summary
        timings, size = summary["timings"], math.prod(map(int, cells.split()))
        own = 1 - sum(timings[task] for task in ("mesh", "forward", "adjoint", "files")) / timings["total"]
        rows.append([f"{size:,}", summary["iterations"], f"{timings['total']:.1f}", f"{own:.0%}"])
    return table(["design cells", "iterations", "seconds", "the optimiser's share"], rows)


def ranks(scratch: Path) -> str:
    rows, notes = [], ""
    for name, case in (("diaper", load_case(DIAPER, TENFOLD_WHOLE)), ("aquifer", _aquifer(scratch))):
        one, two, *pair = (
            Sweeps(Evaluator(case, scratch / f"{name}{i}", cores=cores))
            for i, cores in enumerate((1, 2, 1, 1))
        )
        with ThreadPoolExecutor(2) as threads:
            for _ in range(REPEATS):
                one.measure()
                two.measure()
                list(threads.map(Sweeps.measure, pair))
        ideal = [max(times) / 2 for times in zip(*(sweeps.forward for sweeps in pair), strict=True)]
        rows += [one.row(f"{name}, one rank"), two.row(f"{name}, two ranks")]
        notes += (
            f"\nOn the {name}, two ranks are {ratio(one.forward, two.forward, 2)} times as fast forward "
            f"and {ratio(one.adjoint, two.adjoint, 2)} in the adjoint, MPI's start-up included.\n"
            f"Two separate solves at once, which exchange nothing, gain {ratio(one.forward, ideal, 2)}.\n"
        )
    return table(_SWEEPS_HEADER, rows) + notes


def profile(scratch: Path) -> str:
    Evaluator(load_case(DIAPER), scratch / "solve").evaluate()
    rows = []
    for program, arguments in (
        ("richardsFoam", ["-noFields", "-lastPhase", "discharge"]),
        ("richardsAdjointFoam", []),
    ):
        folder = scratch / "solve" / "openfoam"
        total = launch(foamopt.build(), program, folder, arguments).seconds
        line = (folder / f"log.{program}").read_text().split("Seconds in ")[1].splitlines()[0]
        parts = [float(part.split()[-1]) for part in re.split(", ", line)]
        rows.append([f"`{program}`", *(f"{1000 * x:.0f}" for x in (*parts, total - sum(parts), total))])
    solvers = table(
        ["ms", "material laws", "assembly", "linear solves", "files", "start-up and the rest", "all"], rows
    )

    in_lp, solve_lp = [], LinearProgramme.minimise

    def timed(*arguments: Any, **options: Any) -> Vertex | None:
        start = time.perf_counter()
        vertex = solve_lp(*arguments, **options)
        in_lp.append(time.perf_counter() - start)
        return vertex

    start = time.perf_counter()
    with mock.patch.object(LinearProgramme, "minimise", timed):
        timings = foamopt.run(DIAPER, out=scratch / "run", accuracy="off").summary["timings"]
    total = time.perf_counter() - start
    shares = [*(timings[task] for task in ("mesh", "forward", "adjoint", "files")), sum(in_lp)]
    shares += [timings["total"] - sum(shares), total - timings["total"], total]
    header = ["s", "meshing", "forward", "adjoint", "fields", "LP", "other Python", "report", "all"]
    return solvers + "\n" + table(header, [["`run`", *(f"{x:.1f}" for x in shares)]])


PARTS: dict[str, Callable[[Path], str]] = {
    "peer": rivals.against_groundwater_foam,
    "parflow": rivals.against_parflow,
    "steady": steady.against_sparse_solvers,
    "rough": steady.survey,
    "scaling": scaling,
    "optimisation": optimisation,
    "optimiser": optimiser,
    "ranks": ranks,
    "profile": profile,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    foamopt.build()
    for name in parts:
        with tempfile.TemporaryDirectory() as scratch:
            fill("performance.md", name, PARTS[name](Path(scratch)))


if __name__ == "__main__":
    main()
