"""The command line among signals, rivals, other people's files, failing solvers and full disks."""

import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from system.pad import Pad
from system.processes import wait_until, working_in

from foamopt.results.folder import RESULT_SUFFIXES


@pytest.mark.parametrize(("number", "ranks"), [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
def test_a_running_folder_is_refused_and_a_signal_keeps_the_design(tmp_path, number, ranks):
    pad = Pad(tmp_path, ranks)
    pad.break_solver("richardsFoam", "exec sleep 600")
    with subprocess.Popen(pad.command("run", "--np", ranks), env=pad.environment) as run:
        try:
            pad.wait_until_stuck()
            rival = pad.call("run", "--fresh")
        finally:
            run.send_signal(number)

    assert rival.returncode == 2
    assert f"process {run.pid}" in rival.stderr
    assert run.returncode == 128 + number
    assert pad.summary["status"] == "interrupted"
    assert (pad.out / "design.npz").exists()
    wait_until(lambda: not working_in(pad.out), "the solvers to end", patience=30)


def test_notes_in_the_results_folder_and_the_case_are_left_as_they_were(tmp_path):
    pad = Pad(tmp_path)
    out = tmp_path / "out"
    out.mkdir()
    notes = out / "notes.txt"
    notes.write_text("mine")
    theirs = {path: path.read_bytes() for path in [notes, *pad.case.rglob("*")] if path.is_file()}

    assert pad.call("run", "--out", out, "--fresh").returncode == 0

    assert {path: path.read_bytes() for path in [notes, *pad.case.rglob("*")] if path.is_file()} == theirs
    # Other people's files are safe only while results keep to these kinds.
    written = {path.suffix for path in out.glob("[!.]*") if path.is_file() and path != notes}
    assert {".json", ".npz"} <= written <= RESULT_SUFFIXES


@pytest.mark.parametrize(
    ("program", "fault", "cause"),
    [
        ("richardsFoam", "kill -SEGV $$", "SIGSEGV"),
        ("richardsFoam", "exit 0", "without writing its results"),
        ("richardsAdjointFoam", "exit 0", "is missing"),
    ],
)
def test_a_solver_that_crashes_or_writes_nothing_fails_the_run(tmp_path, program, fault, cause):
    """Files of the design before are there to be misread."""
    pad = Pad(tmp_path)
    pad.break_solver(program, fault)
    run = pad.call("run", "--set=optimisationDict.optimiser.maxIterations=50")

    assert run.returncode == 1
    error = run.stderr.partition("foamopt: error: ")[2]
    assert cause in error
    assert str(pad.out / f"openfoam/log.{program}") in error
    assert "Traceback" not in run.stderr
    assert pad.summary["status"] == "failed"


@contextmanager
def small_disk(folder):
    """Mounts 16 MB on `folder`, for commands that start with the prefix, and shows it at another path."""
    folder.mkdir(parents=True)
    mount = 'mount -t tmpfs -o size=16m tmpfs "$0" && echo mounted && read -r _'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this system does not let a user mount a small disk")
        prefix = ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"]
        yield prefix, Path(f"/proc/{holder.pid}/root{folder}")


def test_a_full_disk_is_a_clear_error_and_the_run_continues_once_there_is_room(tmp_path):
    pad = Pad(tmp_path)
    with small_disk(pad.out) as (prefix, disk):
        pad.break_solver("richardsFoam", "cat /dev/zero >../filler")
        full = pad.call("run", prefix=prefix)
        assert full.returncode == 1
        assert "the disk is full" in full.stderr
        assert "Traceback" not in full.stderr
        history = (disk / "history.csv").read_text()

        pad.mend_solvers()
        still_full = pad.call("run", prefix=prefix)
        assert still_full.returncode == 0 or "the disk is full" in still_full.stderr

        (disk / "filler").unlink()
        assert pad.call("run", prefix=prefix).returncode == 0
        assert (disk / "history.csv").read_text().startswith(history)
