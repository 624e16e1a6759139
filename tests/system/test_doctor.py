from dataclasses import replace
from pathlib import Path

import pytest
from system.installations import bare_installation
from system.processes import write_program

import foamopt
from foamopt.cli import main
from foamopt.foam.installation import find_installation
from foamopt.optimise.choice import is_installed
from foamopt.optimise.problem import Problem


def states():
    return {finding.subject: finding.state for finding in foamopt.doctor()}


def test_a_working_installation_passes(capsys):
    env_file = foamopt.build().env_file
    assert main(["doctor"]) == 0
    output = capsys.readouterr().out
    assert str(env_file) in output
    assert "ran richardsFoam on two ranks" in output


def mpi_finding():
    return next(finding for finding in foamopt.doctor() if finding.subject == "MPI")


def test_a_dummy_pstream_is_found(tmp_path, monkeypatch):
    foamopt.build()
    project = find_installation().project
    patterns = {project: ("lib/dummy", "platforms/*/lib/dummy"), Path("/usr"): ("lib/dummy",)}
    found = (path for root, ones in patterns.items() for one in ones for path in root.glob(one))
    dummy = f'LD_PRELOAD="{next(found)}/libPstream.so"'
    write_program(tmp_path / "launcher", f'shift 2; exec mpirun -n 2 env {dummy} "$@"')
    monkeypatch.setenv("FOAMOPT_LAUNCHER", str(tmp_path / "launcher"))
    finding = mpi_finding()
    assert finding.state == "note"
    assert "dummy Pstream" in finding.detail
    assert "--np 1" in finding.detail


def test_a_launcher_whose_ranks_do_not_meet_is_found(tmp_path, monkeypatch):
    foamopt.build()
    write_program(tmp_path / "launcher", 'shift 2; exec "$@"')
    monkeypatch.setenv("FOAMOPT_LAUNCHER", str(tmp_path / "launcher"))
    assert "two ranks do not run" in mpi_finding().detail


@pytest.mark.parametrize("name", ["SLP", "IPOPT", "SNOPT"])
def test_an_optimiser_finds_the_known_optimum_or_is_said_not_to_have_run(name):
    (finding,) = (one for one in foamopt.doctor(optimisers=True) if one.subject == name)
    if name == "SLP" or is_installed(name):
        assert (finding.state, finding.detail[:23]) == ("ok", "found the known optimum")
    else:
        assert (finding.state, finding.detail[:7]) == ("note", "not run")


def test_an_optimiser_that_misses_the_optimum_fails(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(
        "foamopt.optimise.known_problem.Problem", lambda *a, **k: replace(Problem(*a, **k), limits=())
    )
    assert main(["doctor", "--optimisers"]) == 2
    assert "from the known optimum" in capsys.readouterr().out


def test_doctor_builds_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("FOAMOPT_CACHE", str(tmp_path / "cache"))
    assert (states()["solvers"], states()["MPI"]) == ("note", "note")
    assert not (tmp_path / "cache").exists()


def test_what_is_missing_comes_with_its_cure(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("FOAMOPT_CACHE", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("WM_PROJECT_DIR", str(bare_installation(tmp_path / "openfoam")))
    assert main(["doctor"]) == 2
    assert "apt-get install" in capsys.readouterr().out
    assert (states()["OpenFOAM"], states()["solvers"], states()["MPI"]) == ("missing", "missing", "note")


def test_a_solver_that_does_not_start_is_found(tmp_path, monkeypatch):
    built = foamopt.build().bin.parent
    (tmp_path / built.name / "lib").mkdir(parents=True)
    (tmp_path / built.name / "lib/librichards.so").write_text("damaged")
    (tmp_path / built.name / "bin").symlink_to(built / "bin")
    monkeypatch.setenv("FOAMOPT_CACHE", str(tmp_path))
    assert states()["solvers"] == "missing"
