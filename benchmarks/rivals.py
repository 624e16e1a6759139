"""foamopt beside other programs, each measured if it is on the PATH."""

import shutil
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import median

import foamopt
from benchmarks import aquifer, parflow, peer
from benchmarks.pages import machine, table
from benchmarks.published import BOX_FLOW, BOX_SOIL
from benchmarks.timing import REPEATS, command, one_core, ratio
from benchmarks.writing import write_case
from foamopt.foam.launch import launch
from foamopt.resources import BUNDLED_CASES


def _gain(folder: Path) -> float:
    stored = foamopt.load_results(folder).summary["stored"]
    return float(stored["final"] - stored["initial"])


def _solver_alone(out: Path) -> float:
    return launch(foamopt.build(), "richardsFoam", out / "openfoam", ["-noTrajectory"]).seconds


def against_groundwater_foam(scratch: Path) -> str:
    case = write_case(scratch / "box", BOX_SOIL, BOX_FLOW + "numerics { faceConductivity linear; }").folder
    newton, picard, run = scratch / "newton", scratch / "picard", scratch / "run"
    seconds: dict[str, list[float]] = defaultdict(list)
    peer_gain = None

    with one_core():
        for _ in range(REPEATS):
            seconds["simulate"].append(command(newton, "simulate", case).seconds)
            seconds["solver"].append(_solver_alone(newton))
            command(picard, "simulate", case, "--set", "flowDict.numerics.solver=Picard")
            seconds["picard"].append(_solver_alone(picard))
            if shutil.which(peer.PROGRAM):
                mesh = newton / "openfoam/constant/polyMesh"
                taken, peer_gain = peer.solve(mesh, 35_000, 1.75, scratch / "peer")
                seconds["peer"].append(taken)
            diaper = BUNDLED_CASES / "three_material"
            seconds["run"].append(command(run, "run", diaper, "--accuracy=off").seconds)

    def row(label: str, name: str, gain: float | None) -> list[str]:
        shown = "" if name == "peer" else ratio(seconds["peer"], seconds[name]) if peer_gain else "not run"
        return [label, f"{gain:.5f}" if gain else "", f"{median(seconds[name]):.2f}", shown]

    rows = [row("`groundwaterFoam`, tuned", "peer", peer_gain)] if peer_gain else []
    rows += [
        row("`simulate`, from start to report", "simulate", _gain(newton)),
        row("`richardsFoam`", "solver", _gain(newton)),
        row("`richardsFoam`, the paper's Picard method", "picard", _gain(picard)),
        row("`run cases/three_material --accuracy off`", "run", None),
    ]
    return table(["", "gain, m³", "seconds", "times as fast as the peer"], rows) + "\n" + machine()


def against_parflow(scratch: Path) -> str:
    if not shutil.which(parflow.PROGRAM):
        return "Not run: ParFlow was not on the PATH.\n"
    problems: dict[str, tuple[str, str, Callable[[Path], tuple[float, float]]]] = {
        "box, 35,000 cells": (BOX_SOIL, BOX_FLOW + "numerics { faceConductivity upwind; }", parflow.soil_box),
        "aquifer, 192,000 cells": (
            aquifer.SOILS,
            aquifer.flow(aquifer.LARGE, aquifer.BESIDE_A_RIVER, "faceConductivity series;"),
            parflow.river_aquifer,
        ),
    }
    rows = []
    for index, (label, (soils, flow, in_parflow)) in enumerate(problems.items()):
        case, out = write_case(scratch / str(index), soils, flow).folder, scratch / "out"
        with one_core():
            turns = [
                (command(out, "simulate", case).seconds, _solver_alone(out), *in_parflow(scratch / "peer"))
                for _ in range(3)
            ]
        whole, solver, theirs, gains = zip(*turns, strict=True)
        times = (f"{median(theirs):.1f}", ratio(theirs, whole), ratio(theirs, solver))
        rows.append([label, f"{gains[0]:.4g}", f"{_gain(out):.4g}", *times])
    header = [
        "",
        "ParFlow's gain, m³",
        "our gain",
        "ParFlow, s",
        "`simulate`, times as fast",
        "`richardsFoam`",
    ]
    return table(header, rows)
