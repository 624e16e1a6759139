import foamopt
from foamopt.cli import main


def states():
    return {finding.subject: finding.state for finding in foamopt.doctor()}


def test_a_working_installation_passes(capsys):
    env_file = foamopt.build().env_file
    assert main(["doctor"]) == 0
    assert str(env_file) in capsys.readouterr().out


def test_doctor_builds_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("FOAMOPT_CACHE", str(tmp_path / "cache"))
    assert states()["solvers"] == "note"
    assert not (tmp_path / "cache").exists()


def test_what_is_missing_comes_with_its_cure(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("FOAMOPT_CACHE", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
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
