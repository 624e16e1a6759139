"""Regenerates docs/performance.md: python -m benchmarks.speed [PART ...]

Run it with nothing else running. Every ratio comes from one run, with its two sides taken in turn.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from unittest import mock

import highspy

import foamopt
from benchmarks import peer
from benchmarks.pages import fill, machine, table
from benchmarks.published import BOX_FLOW, BOX_SOIL
from benchmarks.writing import write_case
from foamopt import Evaluator, load_case, load_results
from foamopt.foam.launch import launch
from foamopt.foam.process import Usage, run_guarded
from foamopt.resources import BUNDLED_CASES

DIAPER = BUNDLED_CASES / "three_material"
REPEATS = 5


def _mesh(cells: str, subdivide: str, symmetry: str) -> list[str]:
    entries = {"cells": cells, "subdivide.zMax": subdivide, "symmetry": symmetry}
    return [f"flowDict.domain.{name}=({value})" for name, value in entries.items()]


# Each refines the standard mesh about equally along every axis.
_TENFOLD = ("110 44 40", "6 6 4 4 3 3" + " 2" * 12)
TENFOLD_QUARTER, TENFOLD_WHOLE = _mesh(*_TENFOLD, "x y"), _mesh(*_TENFOLD, "")
MILLION = _mesh("160 60 60", "6 6 6 4 4 4 3 3 3" + " 2" * 15, "")


def _ratio(slow: Sequence[float], fast: Sequence[float], digits: int = 1) -> str:
    """Of times taken in turn, pair by pair, because a shared machine's speed drifts."""
    ratios = [a / b for a, b in zip(slow, fast, strict=True)]
    return f"{median(ratios):.{digits}f} ({min(ratios):.{digits}f} to {max(ratios):.{digits}f})"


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


def _command(folder: Path, *arguments: str | Path) -> Usage:
    """Run foamopt as a user would, into a new folder."""
    shutil.rmtree(folder, ignore_errors=True)
    command = [sys.executable, "-m", "foamopt", *map(str, arguments), "--out", str(folder)]
    with tempfile.TemporaryFile() as output:
        status, usage = run_guarded(command, Path.cwd(), dict(os.environ), output)
    if status:
        raise subprocess.CalledProcessError(status, command)
    return usage


def _gain(folder: Path) -> float:
    stored = load_results(folder).summary["stored"]
    return float(stored["final"] - stored["initial"])


def against_peer(scratch: Path) -> str:
    """On one core: this process and its children are bound to it."""
    case = write_case(scratch / "box", BOX_SOIL, BOX_FLOW + "numerics { faceConductivity linear; }").folder
    newton, picard, run = scratch / "newton", scratch / "picard", scratch / "run"
    seconds: dict[str, list[float]] = {name: [] for name in ("peer", "solver", "simulate", "picard", "run")}
    peer_gain = None

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        for _ in range(REPEATS):
            seconds["simulate"].append(_command(newton, "simulate", case).seconds)
            seconds["solver"].append(launch(foamopt.build(), "richardsFoam", newton / "openfoam").seconds)
            _command(picard, "simulate", case, "--set", "flowDict.numerics.solver=Picard")
            seconds["picard"].append(launch(foamopt.build(), "richardsFoam", picard / "openfoam").seconds)
            if shutil.which(peer.PROGRAM):
                taken, peer_gain = peer.solve(
                    newton / "openfoam/constant/polyMesh", 35_000, 1.75, scratch / "peer"
                )
                seconds["peer"].append(taken)
            seconds["run"].append(_command(run, "run", DIAPER, "--accuracy=off").seconds)
    finally:
        os.sched_setaffinity(0, cores)

    def row(label: str, name: str, gain: float | None) -> list[str]:
        ratio = _ratio(seconds["peer"], seconds[name]) if peer_gain else "not run"
        shown = "" if name == "peer" else ratio
        return [label, f"{gain:.5f}" if gain else "", f"{median(seconds[name]):.2f}", shown]

    rows = [row("`groundwaterFoam`, tuned", "peer", peer_gain)] if peer_gain else []
    rows += [
        row("`richardsFoam`, the paper's Picard method", "picard", _gain(picard)),
        row("`richardsFoam`", "solver", _gain(newton)),
        row("`simulate`, from start to report", "simulate", _gain(newton)),
        row("`run cases/three_material`, from start to report", "run", None),
    ]
    return table(["", "gain, m³", "seconds", "times as fast as the peer"], rows) + "\n" + machine()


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
    return table(_SWEEPS_HEADER, rows) + (
        f"\nTen times the cells cost {_ratio(large.forward, small.forward)} times the forward time, "
        f"{_ratio(large.adjoint, small.adjoint)} times the adjoint time and "
        f"{large.megabytes / small.megabytes:.1f} times the memory.\n"
    )


def optimisation(scratch: Path) -> str:
    rows, totals = [], []
    for label, given in (("three_material", []), ("ten times the cells", TENFOLD_QUARTER)):
        usage = _command(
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


def ranks(scratch: Path) -> str:
    case = load_case(DIAPER, TENFOLD_WHOLE)
    one, two, *pair = (
        Sweeps(Evaluator(case, scratch / str(i), cores=cores)) for i, cores in enumerate((1, 2, 1, 1))
    )
    with ThreadPoolExecutor(2) as threads:
        for _ in range(2 * REPEATS - 1):
            one.measure()
            two.measure()
            list(threads.map(Sweeps.measure, pair))
    ideal = [max(times) / 2 for times in zip(*(sweeps.forward for sweeps in pair), strict=True)]
    return table(_SWEEPS_HEADER, [one.row("one rank"), two.row("two ranks")]) + (
        f"\nTwo ranks are {_ratio(one.forward, two.forward, 2)} times as fast forward "
        f"and {_ratio(one.adjoint, two.adjoint, 2)} in the adjoint, MPI's start-up included.\n"
        f"Two separate solves at once, which exchange nothing, gain {_ratio(one.forward, ideal, 2)}.\n"
    )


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

    in_lp, solve_lp = [], highspy.Highs.run

    def timed(highs: highspy.Highs) -> object:
        start = time.perf_counter()
        status = solve_lp(highs)
        in_lp.append(time.perf_counter() - start)
        return status

    start = time.perf_counter()
    with mock.patch.object(highspy.Highs, "run", timed):
        timings = foamopt.run(DIAPER, out=scratch / "run", accuracy="off").summary["timings"]
    total = time.perf_counter() - start
    shares = [*(timings[task] for task in ("mesh", "forward", "adjoint", "files")), sum(in_lp)]
    shares += [timings["total"] - sum(shares), total - timings["total"], total]
    header = ["s", "meshing", "forward", "adjoint", "fields", "LP", "other Python", "report", "all"]
    return solvers + "\n" + table(header, [["`run`", *(f"{x:.1f}" for x in shares)]])


PARTS: dict[str, Callable[[Path], str]] = {
    "peer": against_peer,
    "scaling": scaling,
    "optimisation": optimisation,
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
