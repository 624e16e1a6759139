"""A run that is stopped in any way goes on to the design of one that never was."""

import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
from study.small import CONSTRAINTS, LIMIT, SMALL, assert_same_run, bundled, history, small_case, summary
from system.pad import Pad
from system.processes import environment

import foamopt
from foamopt.errors import InputError, Interrupted
from foamopt.optimise.choice import is_installed
from foamopt.results.checkpoint import Checkpoint
from foamopt.storage.archive import write_archive

# The command line, killed as it flushes its tenth file.
KILLED_WHILE_WRITING = """
import itertools, os, signal, sys
from foamopt.cli import main
count = itertools.count(1)
os.fsync = lambda file: next(count) < 10 or os.ftruncate(file, 100) or os.kill(os.getpid(), signal.SIGKILL)
main(sys.argv[1:])
"""
OPTION = "optimisationDict.optimiser.options"
QUICK = SMALL | {f"{OPTION}.tolerance": "0.03"}
OPTIONS = [f"--set={entry}={value}" for entry, value in QUICK.items()]
STAGED = {
    "SLP": {f"{CONSTRAINTS}.grayness": "auto", f"{OPTION}.tolerance": "0.01"},
    "IPOPT": {
        "optimisationDict.optimiser.type": "IPOPT",
        f"{CONSTRAINTS}.grayness": "0.2",
        f"{OPTION}.acceptable_obj_change_tol": "0.01",
        f"{OPTION}.acceptable_compl_inf_tol": "1.5",
    },
}


def quick_case(changes=()):
    return small_case(QUICK | dict(changes))


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return foamopt.run(quick_case(), out=tmp_path_factory.mktemp("unbroken")).folder


@pytest.fixture
def finished(unbroken, tmp_path):
    return shutil.copytree(unbroken, tmp_path / "out")


def run_with_interruptions(monkeypatch, case, out, stops):
    """Run until finished, interrupted after each checkpoint for which stops(state, the one before) holds."""
    save, states = Checkpoint.save, []

    def save_and_stop(checkpoint, state):
        save(checkpoint, state)
        states.append(state)
        if len(states) > 1 and stops(state, states[-2]):
            raise Interrupted(signal.SIGTERM)

    monkeypatch.setattr(Checkpoint, "save", save_and_stop)
    for interruptions in range(50):
        try:
            foamopt.run(case, out=out)
        except Interrupted:
            assert summary(out)["status"] == "interrupted"
        else:
            return interruptions
    raise AssertionError("the run makes no progress")


@pytest.mark.parametrize("solver", ["richardsFoam", "richardsAdjointFoam"])
def test_killed_in_a_solve(tmp_path, unbroken, solver):
    pad = Pad(tmp_path)
    pad.break_solver(solver, "exec sleep 600")
    command = [sys.executable, "-m", "foamopt", "run", pad.case, *OPTIONS]
    with subprocess.Popen(command, env=pad.environment, stdout=subprocess.DEVNULL) as process:
        try:
            pad.wait_until_stuck()
        finally:
            process.kill()
    assert len(history(pad.out)) == 2
    foamopt.run(foamopt.load_case(pad.case, QUICK))
    assert_same_run(pad.out, unbroken)


def test_killed_while_writing(tmp_path, unbroken):
    arguments = ["run", bundled("three_material"), "--out", tmp_path, *OPTIONS]
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, *arguments], env=environment())
    assert killed.returncode == -signal.SIGKILL
    assert 0 < len(history(tmp_path)) < len(history(unbroken))
    foamopt.run(quick_case(), out=tmp_path)
    assert_same_run(tmp_path, unbroken)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in unbroken.iterdir()}


@pytest.mark.parametrize("optimiser", ["SLP", "IPOPT"])
def test_interrupted_in_and_between_all_stages(tmp_path, monkeypatch, optimiser):
    if optimiser != "SLP" and not is_installed(optimiser):
        pytest.skip("pyoptsparse with IPOPT is not installed")
    bounds = {f"{CONSTRAINTS}.slope": "0.5", f"{CONSTRAINTS}.wetness.max": "0.8"}
    case = small_case(bounds | STAGED[optimiser], "wetness")
    whole = foamopt.run(case, out=tmp_path / "whole")
    assert [stage["name"] for stage in whole.summary["stages"][:3]] == ["optimise", "grayness", "sharpen 1"]

    def stops(state, before):
        (stages, rows), (earlier_stages, earlier_rows) = (
            (len(one["search"]["stages"]), len(one["search"]["history"])) for one in (state, before)
        )
        return stages > earlier_stages or (rows > earlier_rows and rows % 7 == 0)

    assert run_with_interruptions(monkeypatch, case, tmp_path / "broken", stops) >= 6
    assert_same_run(tmp_path / "broken", whole.folder)


def test_a_raised_limit_carries_on_past_a_damaged_checkpoint(tmp_path, unbroken, caplog):
    early = foamopt.run(quick_case({LIMIT: "3"}), out=tmp_path)
    assert (early.summary["status"], len(history(tmp_path))) == ("maxIterations", 4)
    early_size = (tmp_path / "checkpoint.npz").stat().st_size

    damaged = bytearray((tmp_path / "checkpoint.npz").read_bytes())
    middle = slice(len(damaged) // 2, len(damaged) // 2 + 300)
    damaged[middle] = bytes(byte ^ 1 for byte in damaged[middle])
    (tmp_path / "checkpoint.npz").write_bytes(damaged)
    assert foamopt.run(quick_case(), out=tmp_path).summary["status"] == "converged"
    assert "damaged" in caplog.text
    assert_same_run(tmp_path, unbroken)
    assert (tmp_path / "checkpoint.npz").stat().st_size < 2 * early_size  # with the best designs


def test_a_finished_run_is_not_touched(finished):
    def stamps():
        return {path: path.stat().st_mtime_ns for path in finished.rglob("[!.]*")}

    before = stamps()
    assert foamopt.run(quick_case({LIMIT: "500"}), out=finished).summary["status"] == "converged"
    assert stamps() == before


def test_a_changed_case_is_refused_with_the_change_until_fresh(finished, unbroken):
    changed = quick_case({"flowDict.phases.discharge.duration": "3", LIMIT: "1"})
    with pytest.raises(InputError, match=r"(?s)discharge.duration: was 6, is now 3.*--fresh"):
        foamopt.run(changed, out=finished)
    assert_same_run(finished, unbroken)
    assert foamopt.run(changed, out=finished, fresh=True).summary["iterations"] == 1


def test_checkpoints_that_cannot_be_used_are_refused(finished):
    write_archive(finished / "checkpoint.npz", {"format": 99})
    with pytest.raises(InputError, match="format 99"):
        foamopt.run(quick_case(), out=finished)
    for path in finished.glob("checkpoint*"):
        path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match=r"damaged.*--fresh"):
        foamopt.run(quick_case(), out=finished)
    Checkpoint(finished).clear()
    with pytest.raises(InputError, match="no checkpoint"):
        foamopt.run(quick_case(), out=finished)


def test_a_run_starts_from_a_design_on_a_coarser_grid(tmp_path, unbroken):
    finer = quick_case({"flowDict.domain.cells": "(20 4 20)", LIMIT: "1"})
    coarse = foamopt.load_results(unbroken)
    results = foamopt.run(finer, out=tmp_path, start=unbroken / "design.npz")
    assert float(history(tmp_path)[0]["grayness.A"]) == pytest.approx(coarse.summary["grayness"]["A"])
    assert np.abs(results.design().density - np.repeat(coarse.design().density, 2, 0)).mean() < 0.02
    np.savez(tmp_path / "other.npz", materials=["A", "B", "C"], discrete=coarse.design().discrete)
    with pytest.raises(InputError, match="--start gives another design"):
        foamopt.run(finer, out=tmp_path, start=tmp_path / "other.npz")
