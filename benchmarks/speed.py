"""Regenerates docs/performance.md: python -m benchmarks.speed [PART ...]

Run it with nothing else running. Every ratio comes from one run, with its two sides taken in turn.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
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
REPEATS = 3


def _mesh(cells: str, subdivide: str, symmetry: str) -> list[str]:
    entries = {"cells": cells, "subdivide.zMax": subdivide, "symmetry": symmetry}
    return [f"flowDict.domain.{name}=({value})" for name, value in entries.items()]


# Each refines the standard mesh about equally along every axis.
_TENFOLD = ("110 44 40", "6 6 4 4 3 3" + " 2" * 12)
TENFOLD_QUARTER, TENFOLD_WHOLE = _mesh(*_TENFOLD, "x y"), _mesh(*_TENFOLD, "")
MILLION = _mesh("160 60 60", "6 6 6 4 4 4 3 3 3" + " 2" * 15, "")


@dataclass(frozen=True)
class Sweeps:
    """One forward and one adjoint solve: medians of the seconds, and the peak megabytes."""

    cells: int
    steps: int
    forward: float
    adjoint: float
    megabytes: float

    def row(self, label: str) -> list[object]:
        times = (f"{self.forward:.2f}", f"{self.adjoint:.2f}", f"{self.adjoint / self.forward:.2f}")
        return [label, f"{self.cells:,}", self.steps, *times, f"{self.megabytes:.0f}"]


_SWEEPS_HEADER = ["", "cells", "steps", "forward, s", "adjoint, s", "adjoint / forward", "memory, MB"]


def _sweeps(models: list[Evaluator], repeats: int = REPEATS) -> list[Sweeps]:
    seconds: list[list[tuple[float, float]]] = [[] for _ in models]
    steps = [0] * len(models)
    for _ in range(repeats):
        for i, model in enumerate(models):
            before = model.timings
            solved = model.evaluate()
            model.gradients(solved)
            forward, adjoint = (model.timings[task] - before[task] for task in ("forward", "adjoint"))
            seconds[i].append((forward, adjoint))
            steps[i] = len(solved.steps[""])
    return [
        Sweeps(
            model.cells,
            count,
            statistics.median(forward for forward, _ in pairs),
            statistics.median(adjoint for _, adjoint in pairs),
            max(model.peak_memory.values()) / 1e6,
        )
        for model, count, pairs in zip(models, steps, seconds, strict=True)
    ]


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
    case = write_case(scratch / "box", BOX_SOIL, BOX_FLOW).folder
    newton, picard, run = scratch / "newton", scratch / "picard", scratch / "run"
    seconds: dict[str, list[float]] = {name: [] for name in ("peer", "solver", "simulate", "picard", "run")}
    peer_gain = None

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        for _ in range(REPEATS):
            seconds["simulate"].append(_command(newton, "simulate", case).seconds)
            seconds["solver"].append(load_results(newton).summary["timings"]["forward"])
            _command(picard, "simulate", case, "--set", "flowDict.numerics.solver=Picard")
            seconds["picard"].append(load_results(picard).summary["timings"]["forward"])
            seconds["run"].append(_command(run, "run", DIAPER).seconds)
            if shutil.which(peer.PROGRAM):
                taken, peer_gain = peer.solve(
                    newton / "openfoam/constant/polyMesh", 35_000, 1.75, scratch / "peer"
                )
                seconds["peer"].append(taken)
    finally:
        os.sched_setaffinity(0, cores)

    median = {name: statistics.median(values) for name, values in seconds.items() if values}

    def row(label: str, name: str, gain: float | None) -> list[str]:
        ratio = f"{median['peer'] / median[name]:.1f}" if "peer" in median else "not run"
        return [label, f"{gain:.5f}" if gain else "", f"{median[name]:.2f}", ratio]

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
    models = [Evaluator(load_case(DIAPER, given), scratch / label) for label, given in variants.items()]
    small, large, long = _sweeps(models)
    (million,) = _sweeps([Evaluator(load_case(DIAPER, MILLION), scratch / "million")], repeats=1)
    rows = [sweeps.row(label) for sweeps, label in zip((small, large, long), variants, strict=True)]
    rows.append(million.row("the whole domain, finer still"))
    return table(_SWEEPS_HEADER, rows) + (
        f"\nTen times the cells cost {large.forward / small.forward:.1f} times the forward time, "
        f"{large.adjoint / small.adjoint:.1f} times the adjoint time and "
        f"{large.megabytes / small.megabytes:.1f} times the memory.\n"
    )


def optimisation(scratch: Path) -> str:
    rows, totals = [], []
    for label, given in (("three_material", []), ("ten times the cells", TENFOLD_QUARTER)):
        usage = _command(scratch / "run", "run", DIAPER, *(f"--set={entry}" for entry in given))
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
    one, two = _sweeps([Evaluator(case, scratch / str(cores), cores=cores) for cores in (1, 2)])
    return table(_SWEEPS_HEADER, [one.row("one rank"), two.row("two ranks")]) + (
        f"\nTwo ranks are {one.forward / two.forward:.2f} times as fast forward "
        f"and {one.adjoint / two.adjoint:.2f} times as fast in the adjoint, MPI's start-up included.\n"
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
        timings = foamopt.run(DIAPER, out=scratch / "run").summary["timings"]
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
