"""Launching: the cause of each kind of failure, awkward paths, and no process left behind."""

import dataclasses
import shutil
import signal
import subprocess
import sys

import pytest
from system.processes import environment, wait_until, working_in, write_program

import foamopt
from foamopt.errors import ForwardError, MeshError, PrerequisiteError
from foamopt.foam.build import build
from foamopt.foam.launch import failure_cause, launch
from foamopt.resources import TEMPLATES

HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object any; }\n"
BAR = {
    "controlDict": "startTime 0; endTime 1; deltaT 1; writeControl timeStep; writeInterval 1;",
    "fvSchemes": "divSchemes {} gradSchemes {} laplacianSchemes {}",
    "fvSolution": "",
    "blockMeshDict": "vertices ((0 0 0) (7 0 0) (7 1 0) (0 1 0) (0 0 1) (7 0 1) (7 1 1) (0 1 1));"
    "blocks (hex (0 1 2 3 4 5 6 7) (7 1 1) simpleGrading (1 1 1)); boundary ();",
}


def write_bar(folder):
    (folder / "system").mkdir(parents=True)
    for name, text in BAR.items():
        (folder / "system" / name).write_text(HEADER + text)
    return folder


def with_program(folder, script):
    """A toolchain that also has the program `trial`."""
    write_program(folder / "bin/trial", script)
    toolchain = build()
    path = f"{folder / 'bin'}:{toolchain.environment['PATH']}"
    return dataclasses.replace(toolchain, environment={**toolchain.environment, "PATH": path})


def test_openfoam_runs_on_three_ranks_in_a_folder_with_an_awkward_name(tmp_path):
    case = write_bar(tmp_path / 'Zoë\'s "best" $HOME' / "~a pad; 100%")
    launch(build(), "blockMesh", case)
    assert "nCells: 7" in (case / "log.blockMesh").read_text()

    bar = shutil.copytree(TEMPLATES / "doctor", case / "bar")
    (bar / "system/decomposeParDict").write_text("numberOfSubdomains 3;\n")
    summary = foamopt.simulate(bar, cores=3).summary
    assert summary["ranks"] == 3
    assert summary["inflow"]["xMin"] == pytest.approx(1.0)  # Darcy's law: 1 m/d x 1 m2 x (2 m / 2 m) x 1 d
    assert [path.name for path in tmp_path.iterdir()] == [case.parent.name]


def test_a_fatal_error_gives_its_message_and_the_log(tmp_path):
    case = write_bar(tmp_path)
    (case / "system/blockMeshDict").write_text(HEADER + "blocks ();")
    with pytest.raises(MeshError, match=r"blockMesh failed: .*vertices") as failure:
        launch(build(), "blockMesh", case, error=MeshError)
    assert str(case / "log.blockMesh") in str(failure.value)
    assert ".C at line" not in str(failure.value)


@pytest.mark.parametrize(
    ("script", "ranks", "cause"),
    [
        ("kill -SEGV $$", 1, "SIGSEGV"),
        ("kill -SEGV $$", 2, "SIGSEGV"),
        ("kill -KILL $$", 1, "SIGKILL.*memory"),
        ("kill -KILL $$", 2, "SIGKILL.*memory"),
        ("echo last words; exit 3", 2, "status 3"),
        ("echo last words; exit 3", 1, "(?s)status 3.*last words"),
        ("exit 4", 1, "status 4 and no output"),
    ],
)
def test_a_crash_gives_its_cause(tmp_path, script, ranks, cause):
    if ranks > 1:
        script = f"sleep 0.5; {script}"  # MPICH's launcher fails if its ranks end before it is ready
    with pytest.raises(ForwardError, match=cause):
        launch(with_program(tmp_path, script), "trial", tmp_path, ranks=ranks, error=ForwardError)


def test_the_message_is_taken_from_a_rank_that_was_not_interrupted():
    output = (
        "[1] --> FOAM FATAL ERROR: \n[1] [0] \n[0] the bo[2] \n"
        "[2] --> FOAM FATAL ERROR: (openfoam-2412)\n[2] the box is full\nat t = 3\n[2] \n"
        "[2]     From int main()\n[2]     in file a.C at line 7.\n"
    )
    assert failure_cause(1, output) == "failed: the box is full\n    at t = 3"


def test_a_missing_program_is_a_missing_prerequisite(tmp_path):
    with pytest.raises(PrerequisiteError, match="noSuchFoam"):
        launch(build(), "noSuchFoam", tmp_path)


def test_the_site_launcher_is_used(tmp_path):
    toolchain = with_program(tmp_path, 'echo "$@"')
    toolchain.environment["FOAMOPT_LAUNCHER"] = "trial --mpi=pmix"
    launch(toolchain, "checkMesh", tmp_path, ranks=5)
    words = (tmp_path / "log.checkMesh").read_text().split()
    assert words[:3] == ["--mpi=pmix", "-n", "5"]
    assert words[-2:] == ["checkMesh", "-parallel"]


def test_peak_memory_is_the_programs_own(tmp_path):
    hold = "import time; block = b'x' * 50_000_000; time.sleep(0.5)"
    ballast = b"x" * 200_000_000
    usage = launch(with_program(tmp_path, f'exec "{sys.executable}" -c "{hold}"'), "trial", tmp_path)
    assert 50e6 < usage.peak_memory < len(ballast) / 2


LAUNCH_IN_THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from foamopt.errors import Interrupted
from foamopt.foam.build import build
from foamopt.foam.launch import launch
from foamopt.signals import interruptible

def solve(ranks):
    launch(build(), "trial", Path(sys.argv[1]), ranks=ranks)

try:
    with interruptible(), ThreadPoolExecutor(2) as pool:
        others = [pool.submit(solve, ranks) for ranks in (1, 2)]
        solve(1)
except Interrupted as stop:
    assert all(isinstance(other.exception(), Interrupted) for other in others)
    sys.exit(stop.exit_code)
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda n: n.name)
def test_no_process_outlives_python(tmp_path, number):
    toolchain = with_program(tmp_path, "sleep 300 & wait")
    command = [sys.executable, "-c", LAUNCH_IN_THREADS, tmp_path]
    with subprocess.Popen(command, env=environment(PATH=toolchain.environment["PATH"])) as python:
        try:
            wait_until(lambda: list(working_in(tmp_path).values()).count("sleep") == 4, "four programs")
        finally:
            python.send_signal(number)
    assert python.returncode == (-number if number == signal.SIGKILL else 128 + number)
    wait_until(lambda: not working_in(tmp_path), "the programs to end", patience=30)


def test_peak_memory_does_not_add_up_children_that_ran_in_turn(tmp_path):
    hold = "import time; block = b'x' * 50_000_000; time.sleep(0.3)"
    script = f'for turn in 1 2 3; do "{sys.executable}" -c "{hold}"; done'
    assert 50e6 < launch(with_program(tmp_path, script), "trial", tmp_path).peak_memory < 100e6
