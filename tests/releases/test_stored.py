"""What a release stored opens, whole, today."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import trimesh

import foamopt
from foamopt.cli import main

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("format*"))


def stored_cases(*patterns):
    """Runs a test on a copy of each such case, of every release that stored one."""
    found = sorted(path for pattern in patterns for path in HERE.glob(f"format*/{pattern}"))
    return pytest.mark.parametrize("case", found, ids=lambda path: str(path.relative_to(HERE)), indirect=True)


@pytest.fixture
def case(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / request.param.name)


def results_of(case):
    (folder,) = (case / "results").iterdir()
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


@stored_cases("finished", "interrupted", "interrupted_finer", "simulation", "own_mesh", "terms")
def test_results_load_and_give_a_report_and_solids(case):
    folder = results_of(case)
    stored = contents(folder)
    results = foamopt.load_results(folder)
    assert results.summary == json.loads(stored["summary.json"])
    if not case.name.startswith("interrupted"):
        weights = {key: one["weight"] for key, one in results.summary.get("loadCases", {}).items()}
        final = sum(weights.get(key, 1) * flow.stored[-1] for key, flow in results.simulation().flows.items())
        assert final == pytest.approx(results.summary["stored"]["final"])

    # With the loaded case, these also check that today's reading of it is the recorded one.
    loaded = foamopt.load_case(case)
    page = foamopt.write_report(loaded).read_text()
    assert all(material in page for material in loaded.design_materials)
    volume = sum(trimesh.load(path).volume for path in foamopt.export(loaded) if path.suffix == ".stl")
    box = loaded.domain.box
    assert volume == pytest.approx(np.prod(np.subtract(box.max, box.min)), rel=2e-3)
    assert stored.items() <= contents(folder).items()


@stored_cases("finished")
def test_a_finished_run_is_left_alone_and_keeps_its_verification(case, capsys):
    folder = results_of(case)
    stored = contents(folder)
    assert main(["run", str(case)]) == 0
    assert "already finished" in capsys.readouterr().out
    assert stored.items() <= contents(folder).items()
    assert not (folder / "openfoam").exists()
    assert json.loads(stored["verify.json"])["trials"][-1]["name"] in (folder / "report.html").read_text()


@stored_cases("finished")
def test_verify_finds_the_figures_of_the_run(case):
    objective = foamopt.load_results(results_of(case)).summary["objective"]
    as_run = foamopt.verify(case).trials[0]
    assert as_run.reference["objective"] == pytest.approx(objective["reference"], rel=1e-4)
    assert as_run.discrete["objective"] == pytest.approx(objective["discrete"], rel=1e-4)


@stored_cases("interrupted*")
def test_an_interrupted_run_finishes_on_the_model_that_it_began_with(case):
    assert "faceConductivity" not in (case / "system/flowDict").read_text()
    history = (results_of(case) / "history.csv").read_text()
    summary = foamopt.run(case).summary
    assert summary["status"] == "converged"
    assert (results_of(case) / "history.csv").read_text().startswith(history)
    unbroken = json.loads((case / "unbroken.json").read_text())
    assert summary["objective"]["reference"] == pytest.approx(unbroken["reference"], rel=1e-3)
    assert (summary["sense"], summary["feasible"]) == ("maximise", True)
    assert summary["objective"]["discrete"] > (1 - 1e-3) * unbroken["discrete"]


@stored_cases("simulation", "own_mesh", "terms", "continued")
def test_a_case_that_names_its_scheme_gives_the_same_figures(case):
    if case.name == "continued":
        shutil.copytree(RELEASES[1] / "wetted", case.parent / "wetted")
    before = foamopt.load_results(results_of(case)).summary
    as_released = {"flowDict.drains.pipe.wellIndex": "off"} if case.name == "terms" else {}
    now = foamopt.simulate(foamopt.load_case(case, as_released)).summary
    assert before.keys() <= now.keys()
    for figure in ("stored", "inflow", "probes", "functions"):
        assert now.get(figure, {}) == pytest.approx(before.get(figure, {}), rel=1e-3, abs=1e-9), figure


@stored_cases("sweep")
def test_a_sweep_keeps_its_points_and_takes_another(case):
    points = {folder: contents(folder) for folder in results_of(case).glob("*/")}
    before = (results_of(case) / "sweep.csv").read_text().splitlines()
    foamopt.sweep(case, {"flowDict.phases.discharge.duration": [3, 6, 9]})
    *kept, added = (results_of(case) / "sweep.csv").read_text().splitlines()
    assert (kept, added[:2]) == (before, "9,")
    assert len(points) == 2
    assert all(stored.items() <= contents(folder).items() for folder, stored in points.items())


@stored_cases("fit")
def test_a_fit_opens_and_finds_its_parameter_again(case):
    before = foamopt.load_results(results_of(case)).summary["parameters"]["K0"]
    foamopt.fit(case)
    now = foamopt.load_results(results_of(case)).summary["parameters"]["K0"]
    assert now["value"] == pytest.approx(before["value"], rel=1e-3)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_stored_cases_use_every_entry_of_their_release(release):
    entries = json.loads((release / "interface.json").read_text())["entries"]
    names = {re.split("[.=]", path)[-1] for path in entries} - {"<name>"}
    used = {word for path in release.glob("*/[cs]*/*") for word in re.findall(r"\w+", path.read_text())}
    assert names - used == set()
