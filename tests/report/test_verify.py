import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import foamopt
from foamopt.cli import main
from foamopt.commands import verify as command
from foamopt.errors import ForwardError, InputError, SolverError
from foamopt.foam.refinement import varying_axes
from foamopt.results.verification_file import Trial, Verification

pytestmark = pytest.mark.xdist_group("report")


def darcy(materials, refinement):
    """Through the column in 10 s under 9 cm of head, with the mean of two cells' conductivities at a face."""
    k = np.repeat(np.array([1, 0.01])[materials], refinement)
    resistance = (0.5 / k[0] + (2 / (k[1:] + k[:-1])).sum() + 0.5 / k[-1]) / refinement
    return 10 * 9 / resistance


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


def test_a_gain_that_is_an_artefact_of_the_mesh_is_called_one(column):
    """Layers in series resist alike in any order, so the true gain is nought."""
    folder = column / "results/run"
    before = files_of(folder)
    result = foamopt.verify(column)

    design = foamopt.load_results(folder).design().discrete.argmax(-1).ravel()
    own = [trial for trial in result.trials if trial.as_run]
    assert [trial.cells for trial in own] == [9, 18, 36]
    for trial in own:
        reference = darcy([0, 0, 0, 1, 1, 1, 1, 0, 0], trial.refinement)
        assert trial.reference["objective"] == pytest.approx(reference, rel=1e-4)
        assert trial.discrete["objective"] == pytest.approx(darcy(design, trial.refinement), rel=1e-4)
    assert result.gain(own[0]) > 10
    assert result.converged["discrete"]["value"] == pytest.approx(90 / 405, rel=1e-4)
    assert result.converged["gain"]["value"] == pytest.approx(0, abs=1e-4)
    assert result.verdict == json.loads((folder / "verify.json").read_text())["verdict"] == "artefact"
    assert "is an artefact of the mesh" in (folder / "report.html").read_text()

    after = files_of(folder)
    assert {path.name for path in after if after[path] != before.get(path)} == {"verify.json", "report.html"}


@pytest.mark.usefixtures("no_pictures")
def test_a_run_with_set_is_verified_as_it_was_run(pad, monkeypatch, caplog):
    monkeypatch.setattr(command, "_AFFORDABLE_CELLS", 0)
    summary = foamopt.load_results(pad / "results/run").summary
    result = foamopt.verify(pad)

    assert "flowDict.phases.discharge.duration: was 2, is now 24" in caplog.text
    as_run, *others = result.trials
    assert as_run.reference["objective"] == pytest.approx(summary["objective"]["reference"], rel=1e-6)
    assert as_run.discrete["objective"] == pytest.approx(summary["objective"]["discrete"], rel=1e-6)
    assert as_run.discrete["wetness"] == pytest.approx(
        summary["constraints"]["wetness"]["discrete"], rel=1e-6
    )
    assert [trial.cells // as_run.cells for trial in others] == [1, 1, 8, 8]
    assert len({trial.discrete["objective"] for trial in result.trials}) == 5
    assert result.findings[1].startswith("wetness holds on all 5")


@pytest.mark.usefixtures("no_pictures")
def test_an_own_mesh_is_refined_with_its_zones_and_patches(elbow, monkeypatch):
    own = [trial for trial in foamopt.verify(elbow).trials if trial.as_run]
    assert [trial.cells for trial in own] == [18, 18 * 8, 18 * 64]
    # The clay, 2 cm deep over 3 cm2, resists as 67 s/cm2, and the sand as about 2.
    assert [trial.reference["objective"] for trial in own] == pytest.approx([90 / 69] * 3, rel=0.03)


@pytest.mark.usefixtures("no_pictures")
def test_a_mesh_that_stays_as_it_was_is_not_called_finer(elbow, monkeypatch, caplog):
    monkeypatch.setattr(command, "_variants", lambda *_: [command._Variant("mesh x2", 2)])
    monkeypatch.setattr("foamopt.foam.refinement.launch", lambda *_, **__: None)
    with pytest.raises(SolverError):
        foamopt.verify(elbow)
    assert "mesh x2: the mesh was not refined" in caplog.text


@pytest.mark.parametrize("name", ["verify", "report", "export"])
def test_options_that_contradict_the_run_are_refused(name, column, capsys):
    assert main([name, str(column), "--set", "flowDict.phases.flow.duration=3"]) == 2
    assert "flowDict.phases.flow.duration: was 10, is now 3" in capsys.readouterr().err


def test_a_change_that_cannot_be_undone_is_refused(elbow):
    mesh = elbow / "system/blockMeshDict"
    mesh.write_text(mesh.read_text().replace("(3 1 2)", "(6 1 2)"))
    with pytest.raises(InputError, match="system/blockMeshDict changed"):
        foamopt.verify(elbow)


@pytest.mark.usefixtures("no_pictures")
def test_a_failed_solve_gives_no_number_and_keeps_the_others(column, monkeypatch):
    variants = command._variants
    monkeypatch.setattr(
        command, "_variants", lambda *of: [v for v in variants(*of) if "series" not in v.name]
    )
    evaluate = foamopt.Evaluator.evaluate

    def fail_on_fine_meshes(self, *arguments):
        if self.cells > 9:
            raise ForwardError("did not converge")
        return evaluate(self, *arguments)

    monkeypatch.setattr(foamopt.Evaluator, "evaluate", fail_on_fine_meshes)
    with pytest.raises(SolverError, match="2 of the 4"):
        foamopt.verify(column)
    stored = json.loads((column / "results/run/verify.json").read_text())
    assert stored["verdict"] == "incomplete"
    assert [trial["discrete"] for trial in stored["trials"] if trial["error"]] == [{}] * 2
    assert "Not solved (mesh x2): did not converge" in (column / "results/run/report.html").read_text()


@pytest.mark.usefixtures("no_pictures")
def test_the_verification_of_another_design_is_never_shown(column, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "_variants", lambda *_: [])
    folder = column / "results/run"
    foamopt.verify(column)
    foamopt.export(column)
    assert 'id="verdict"' in (folder / "report.html").read_text()
    shutil.copy(folder / "verify.json", tmp_path)

    changes = ["optimisationDict.objective.sense=minimise", "optimisationDict.optimiser.maxIterations=1"]
    foamopt.run(foamopt.load_case(column, changes), fresh=True)
    assert not [path for path in folder.iterdir() if path.suffix in (".stl", ".vtu") or "verify" in path.name]
    shutil.copy(tmp_path / "verify.json", folder)
    assert 'id="verdict"' not in foamopt.write_report(column).read_text()


@pytest.mark.parametrize(
    ("sense", "reference", "values", "verdict", "words"),
    [
        ("maximise", 10, (20, 19, 18), "holds", "100.0% as run, 90.0% on a mesh 2 times as fine"),
        ("maximise", 10, (20, 17, 18), "holds", "though the run's mesh overstates it"),
        ("maximise", 10, (20, 14, 20), "artefact", "Most of the gain is an artefact"),
        ("maximise", 10, (20, 9, 20), "artefact", "The gain is an artefact"),
        ("maximise", 10, (20, 19, 12), "sensitive", "lost with upwind"),
        ("maximise", 10, (10, 11, 12), "noGain", "no better"),
        ("minimise", 10, (2, 3, 1), "holds", "from 70.0% to 90.0%"),
        ("minimise", -10, (-20, -19, -18), "holds", "from 80.0% to 100.0%"),
        ("maximise", 0, (2, 3, 1.5), "holds", "from 1.5 m3 to 3 m3"),
    ],
)
def test_verdicts(sense, reference, values, verdict, words):
    kinds = (("as run", 1, True), ("mesh", 2, True), ("upwind", 1, False))
    trials = tuple(
        Trial(*kind, 1, {"objective": reference}, {"objective": value, "wet": wet})
        for kind, value, wet in zip(kinds, values, (0.4, 0.6, 0.5), strict=True)
    )
    result = Verification(trials, sense, {"wet": {"max": 0.5}}, "m3")
    assert result.verdict == verdict
    assert words in result.findings[0]
    assert result.findings[1].startswith("wet is broken on 1 of 3")


def test_an_axis_of_one_cell_is_refined_only_if_liquid_is_driven_along_it(column):
    case = foamopt.load_case(column)
    assert varying_axes(case) == [2]
    assert varying_axes(replace(case, domain=replace(case.domain, mesh_cells=((1,), (1, 1), (1,))))) == [1, 2]
