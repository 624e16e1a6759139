import json
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import foamopt
from foamopt.errors import InputError, Interrupted
from foamopt.report.charts import thin_out
from foamopt.report.style import figure, material_colours
from foamopt.results.flow import FinalState, Flow
from foamopt.results.flow_file import save_simulation

pytestmark = pytest.mark.xdist_group("report")


def data_of(report):
    return json.loads(re.search(r'id="data">(.*?)</script>', report.read_text())[1])


def charts_of(report):
    return {chart["title"]: chart for group in data_of(report)["charts"].values() for chart in group}


def test_a_run_ends_with_a_report_of_its_own_figures(shared_pad):
    folder = shared_pad / "results/run"
    objective = foamopt.load_results(folder).summary["objective"]
    charts = charts_of(folder / "report.html")

    reference, optimised = charts["Uptake"]["lines"]
    assert reference["y"][-1] == pytest.approx(objective["reference"], rel=1e-6)
    assert optimised["y"][-1] == pytest.approx(objective["discrete"], rel=1e-6)
    assert optimised["x"][-1] == pytest.approx(4)
    assert charts["Uptake"]["y_label"] == "stored liquid, cm³"
    assert charts["Objective"]["lines"][0]["y"][0] == pytest.approx(objective["reference"], rel=1e-6)
    assert charts["Constraint wetness"]["levels"] == {"max": 20}

    suction, saturation = (np.array(charts["Retention"]["lines"][0][axis]) for axis in "xy")
    assert saturation == pytest.approx(0.0025 + 0.9975 / (1 + (10 * suction) ** 4), abs=1e-4)
    assert saturation.min() < 0.01 and saturation.max() > 0.99

    for name in ("design", "sections", "uptake", "convergence", "materials"):
        pixels = np.asarray(Image.open(folder / f"{name}.png").convert("RGB"))
        assert np.all(pixels == (0x00, 0x72, 0xB2), axis=-1).sum() > 100, name


def test_report_describes_the_run_whatever_has_become_of_the_case(pad):
    report = pad / "results/run/report.html"
    before = report.read_text()
    report.unlink()
    (pad / "system/flowDict").write_text("broken {")
    assert foamopt.write_report(pad).read_text() == before
    assert "<td>phases.discharge.duration</td><td>2</td>" in before


def test_a_simulation_gets_the_parts_that_apply(column):
    (column / "results/run/case.json").unlink()
    folder = foamopt.simulate(column).folder
    assert {path.name for path in folder.glob("*.png")} == {"uptake.png"}
    assert foamopt.write_report(column) == folder / "report.html"
    assert {path.stem for path in folder.glob("*.png")} == {"uptake", "design", "sections", "materials"}
    assert set(charts_of(folder / "report.html")) == {
        *("Uptake", "Penetration", "Inflow through zMax", "Outflow through zMin"),
        *("Final saturation", "Final head", "Retention", "Conductivity"),
    }
    with pytest.raises(InputError, match="has no gain"):
        foamopt.verify(column)


def test_a_fault_of_the_report_does_not_cost_the_results(column, monkeypatch, caplog):
    monkeypatch.setattr("foamopt.report.page.render_page", lambda *_: 1 / 0)
    folder = foamopt.simulate(column).folder
    assert foamopt.load_results(folder).summary["status"] == "completed"
    assert "their report is not (division by zero)" in caplog.text


@pytest.mark.usefixtures("no_pictures")
def test_interrupted_and_killed_runs_show_what_they_have(column, monkeypatch):
    def stop(*_):
        raise Interrupted(15)

    monkeypatch.setattr(foamopt.Evaluator, "gradients", stop)
    with pytest.raises(Interrupted):
        foamopt.run(column, fresh=True)
    assert "There is no result yet" in foamopt.write_report(column).read_text()
    with pytest.raises(InputError, match="holds no design"):
        foamopt.export(column)

    monkeypatch.undo()
    monkeypatch.setattr("foamopt.search.continuation.Continuation.allows_another", stop)
    with pytest.raises(Interrupted):
        foamopt.run(column)
    page = foamopt.write_report(column).read_text()
    assert "Interrupted" in page and "the best design so far" in page
    assert len(foamopt.export(column)) == 3

    for lost in (("summary.json", "design.npz"), ("history.csv", "reference.npz")):
        for name in lost:
            (column / "results/run" / name).unlink()
        assert "Unfinished" in foamopt.write_report(column).read_text()


@pytest.mark.usefixtures("no_pictures")
def test_a_million_cells_and_a_hundred_thousand_steps_stay_small(column):
    results = foamopt.simulate(column)
    random = np.random.default_rng(0)
    times, noise, field = np.arange(100_000.0), random.random(100_000), random.random((100, 100, 100))
    large = replace(
        results.simulation(),
        density=np.eye(2)[(field > 0.5).astype(int)],
        flows={"": Flow(times, noise, {"zMax": noise, "zMin": -noise}, noise, 0, 1)},
        states={"": FinalState({}, field, field)},
    )
    save_simulation(results.folder, "flow", large)
    report = foamopt.write_report(column, out=results.folder)
    assert report.stat().st_size < 6.5e6
    assert "sample the grid of 100 \N{MULTIPLICATION SIGN} 100" in report.read_text()


@pytest.mark.parametrize("seed", range(3))
def test_thinning_keeps_the_ends_and_the_peaks(seed):
    random = np.random.default_rng(seed)
    x, y = np.cumsum(random.random(50_000) ** 20), random.normal(size=50_000)
    thin_x, thin_y = thin_out(x, y)
    assert len(thin_x) <= 2000 and np.all(np.diff(thin_x) >= 0)
    assert (thin_x[0], thin_x[-1], thin_y.min(), thin_y.max()) == (x[0], x[-1], y.min(), y.max())


@pytest.mark.parametrize("count", [1, 2, 9, 40])
def test_every_material_has_its_own_colour(count):
    assert len(set(material_colours(np.ones((1, 1, 1, count))))) == count


def test_figures_are_short():
    assert [figure(x) for x in (0, -0.0, 42.2959, 123456, 2e10)] == ["0", "0", "42.3", "123500", "2.000e+10"]
