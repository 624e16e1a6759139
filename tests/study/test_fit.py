"""Fits against published measurements, whose optima are known, and against noisy data of our own."""

import re

import numpy as np
import openpyxl
import pytest

from benchmarks.experiments import MULTISTEP_OPTIMUM, ONE_STEP_OPTIMUM, multistep, one_step
from benchmarks.writing import column, gardner, phase, soil, write_case
from foamopt import CaseError, fit, load_case, simulate
from foamopt.commands.fit.from_file import read_curves
from foamopt.errors import InputError
from foamopt.fitting.lab_sheet import Options
from foamopt.tables.quantities import CONTENT

# Seelow clay, UNSODA 2362, measured by Schindler et al. (1985).
SUCTIONS = [0, 10, 30, 50, 100, 300, 500, 800, 1500, 3000, 5000, 8000, 15000]
THETA = [0.557, 0.555, 0.554, 0.552, 0.548, 0.542, 0.536, 0.528, 0.513, 0.486, 0.458, 0.448, 0.414]
K = {30: 0.28, 50: 0.22, 80: 0.16, 150: 0.1, 300: 0.04, 500: 0.023, 800: 0.012, 1500: 0.0058, 3000: 0.002}
K |= {5000: 0.00087, 8000: 0.00063, 15000: 0.00024}


def values(results):
    return {name: one["value"] for name, one in results.summary["parameters"].items()}


def test_a_clay_with_its_conductivity_gives_a_material_that_runs(tmp_path):
    theta = dict(zip(SUCTIONS, THETA, strict=True))
    rows = "".join(f"{h},{theta.get(h, '')},{K.get(h, '')}\n" for h in sorted({*theta, *K}))
    (tmp_path / "clay.csv").write_text("suction (cm),theta,K (cm/d)\n" + rows)
    results = fit(tmp_path / "clay.csv")
    assert results.summary["sumOfSquares"] == pytest.approx(8.7997e-5, rel=1e-3)
    expected = {"porosity": 0.55429, "residualWaterContent": 0, "alpha": 8.225e-4, "n": 1.11258, "K0": 1.701}
    assert values(results) == pytest.approx(expected | {"l": -3.632}, rel=5e-3)
    assert results.summary["atBounds"] == ["residualWaterContent"]
    assert (results.folder / "fit.png").stat().st_size > 10_000

    flow = (
        column("cm d", 1, 1)
        + f"initial {{ head -3000; }} layout {{ default clay; }} phases {{ {phase('p', 1)} }}"
    )
    case = write_case(tmp_path / "case", (results.folder / "material.txt").read_text(), flow)
    assert simulate(case).summary["stored"]["final"] == pytest.approx(0.486, abs=0.005)


@pytest.mark.parametrize(
    ("law", "truth", "curve"),
    [
        ("vanGenuchten", {"alpha": 2, "n": 2}, lambda m: (1 + (2 * m) ** 2) ** -0.5),
        ("brooksCorey", {"entryHead": 0.2, "lambda": 0.6}, lambda m: np.minimum(0.2 / m, 1) ** 0.6),
        ("gardner", {"alpha": 1.5}, lambda m: np.exp(-1.5 * m)),
    ],
)
def test_the_standard_errors_cover_the_truth(law, truth, curve, tmp_path):
    truth, misses = truth | {"porosity": 0.4, "residualWaterContent": 0.08}, []
    for seed in range(3):
        metres = np.geomspace(0.01, 100, 40)
        theta = 8 + 32 * curve(metres) + np.random.default_rng(seed).normal(0, 0.4, 40)
        np.savetxt(
            tmp_path / "lab.csv", np.c_[theta, 9.80665 * metres], "%.6f", ";", header="water (%);psi (kPa)"
        )
        found = fit(tmp_path / "lab.csv", law=law, unit="m").summary["parameters"]
        misses += [(found[name]["value"] - value) / found[name]["error"] for name, value in truth.items()]
    assert 0.3 < np.sqrt(np.mean(np.square(misses))) < 1.8


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("h,theta\n1,40\n10,30\n", r"lab.csv:2: .*\(%\)"),
        ("h,theta\n1,0.4\n10,0.3\n", "4 heads or more"),
        ("h,theta\n1,0.1\n10,0.2\n100,0.3\n900,0.4\n", "does not fall"),
        ("h,gravimetric water content (%)\n1,28\n", "dry density"),
        ("h,theta,K rel\n1,0.4,1\n", "is relative"),
        ("pF,h (cm),theta\n1,10,0.4\n2,500,0.3\n", "hold the same quantity"),
        ("a,b,c\n1,0.4,0.4\n", "which column is which"),
    ],
)
def test_a_bad_lab_sheet(text, words, tmp_path):
    (tmp_path / "lab.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        fit(tmp_path / "lab.csv")


PF = np.linspace(0.2, 4.2, 9).tolist()
# Carsel and Parrish's residual content, porosity, alpha and n.
SOILS = {"sand": (0.045, 0.43, 0.145, 2.68), "loam": (0.078, 0.43, 0.036, 1.56)}


def content(name, pf):
    residual, porosity, alpha, n = SOILS[name]
    return residual + (porosity - residual) * (1 + (alpha * 10**pf) ** n) ** (1 / n - 1)


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_a_hyprop_workbook_gives_its_measurements_and_not_its_own_fit(tmp_path):
    m, header = 1 - 1 / 1.56, ["pF [-]", "Water Content [Vol%]"]
    se = [(content("loam", pf) - 0.078) / 0.352 for pf in PF]
    log_k = [np.log10(24.96 * one**0.5 * (1 - (1 - one ** (1 / m)) ** m) ** 2) for one in se]
    sheets = {
        "Information": [["Density [g/cm3]:", 1.5]],
        "Evaluation-Retention Θ(pF)": [header, *([pf, 100 * content("loam", pf)] for pf in PF)],
        "Evaluation-Conductivity K(pF)": [["pF [-]", "log 10 K [cm/d]"], *zip(PF, log_k, strict=True)],
        "Fitting-Retention Θ(pF)": [header, *([pf, 100 * content("sand", pf)] for pf in PF)],
    }
    save_workbook(tmp_path / "core.xlsx", sheets)
    truth = {
        "residualWaterContent": 0.078,
        "porosity": 0.43,
        "alpha": 0.036,
        "n": 1.56,
        "K0": 24.96,
        "l": 0.5,
    }
    assert values(fit(tmp_path / "core.xlsx")) == pytest.approx(truth, rel=1e-4)


def test_each_sample_gives_a_material(tmp_path):
    rows = [f"{name * (pf == PF[0])},{pf},{10**pf:.4g},{content(name, pf)}" for name in SOILS for pf in PF]
    (tmp_path / "lab.csv").write_text("\n".join(["Sample,pF,suction (cm),theta", *rows]))
    results = fit(tmp_path / "lab.csv")
    assert [values(results)[f"{name}.n"] for name in SOILS] == pytest.approx([2.68, 1.56], rel=1e-3)
    assert re.findall(r"^\w+", results.summary["material"], re.MULTILINE) == list(SOILS)


@pytest.mark.parametrize("layout", ["columns", "sheets", "pooled", "unnamed"])
def test_other_layouts_of_samples(layout, tmp_path, caplog):
    long = [[name, pf, content(name, pf)] for name in SOILS for pf in PF]
    sheets = {
        "columns": {
            "a": [["pF", "theta sand", "theta loam"], *([pf, *(content(n, pf) for n in SOILS)] for pf in PF)]
        },
        "sheets": {name: [["pF", "theta"], *([pf, content(name, pf)] for pf in PF)] for name in SOILS},
        "pooled": {"a": [["soil", "pF", "theta"], *long]},
        "unnamed": {"a": [["texture", "pF", "theta"], *long]},
    }[layout]
    save_workbook(tmp_path / "lab.xlsx", sheets)
    samples, _ = read_curves(
        tmp_path / "lab.xlsx", None, Options(samples="off" if layout == "pooled" else None)
    )
    counts = {name.split()[-1] if name else "": len(one[CONTENT].values) for name, one in samples.items()}
    assert counts == ({"sand": 9, "loam": 9} if layout in ("columns", "sheets") else {"": 18})
    assert ("'texture' may tell samples apart" in caplog.text) == (layout == "unnamed")


def test_a_cell_that_shows_per_cent_is_not_divided_twice(tmp_path):
    book = save_workbook(tmp_path / "lab.xlsx", {"a": [["pF", "theta (%)"], [1, 0.43]]})
    book["a"]["B2"].number_format = "0.0%"
    book.save(tmp_path / "lab.xlsx")
    assert read_curves(tmp_path / "lab.xlsx", None, Options())[0][""][CONTENT].values == pytest.approx([0.43])


@pytest.mark.parametrize(
    ("experiment", "optimum"), [(one_step, ONE_STEP_OPTIMUM), (multistep, MULTISTEP_OPTIMUM)]
)
def test_an_outflow_experiment_from_the_starts_of_hydrus(experiment, optimum, tmp_path):
    assert fit(experiment(tmp_path)).summary["sumOfSquares"] == pytest.approx(optimum, rel=0.05)


def strip(folder, parameters, rows):
    flow = f"""units {{ length cm; time s; }} gravity off; initial {{ head -300; }}
        layout {{ default paper; }}
        domain {{ min (0 0 0); max (5 1 1); cells (100 1 1); }}
        phases {{ {phase("dip", 200, xMin="head; value 0")} }}"""
    measured = " ".join(f"({time} {volume})" for time, volume in rows)
    dictionary = (
        f"parameters {{ {parameters} }} measurements {{ balance {{ type uptake; values ({measured}); }} }}"
    )
    return write_case(
        folder, soil("paper", 0, 0.5, 0.01, gardner(0.1)), flow, files={"system/fitDict": dictionary}
    )


def noisy_uptake():
    """With Gardner's laws the equation is linear. Here K0 is 0.004, and the porosity 0.7."""
    times, odd = np.arange(5.0, 201, 5), np.arange(1, 400, 2)[:, None] * np.pi
    filled = 1 - (8 / odd**2 * np.exp(-(odd**2) * 0.004 / 0.07 * times / 100)).sum(axis=0)
    return zip(times, 3.5 * filled + np.random.default_rng(0).normal(0, 0.02, len(times)), strict=True)


def test_parameters_are_recovered_from_a_noisy_uptake(tmp_path):
    found = fit(strip(tmp_path, "K0 { } porosity { }", noisy_uptake())).summary["parameters"]
    for name, truth in (("K0", 0.004), ("porosity", 0.7)):
        assert abs(found[name]["value"] - truth) < 2.5 * found[name]["error"] < 0.08 * truth


def test_what_the_data_cannot_tell_apart_is_named(tmp_path):
    summary = fit(strip(tmp_path, "K0 { } alpha { } porosity { }", noisy_uptake())).summary
    assert summary["indistinguishable"] == [["K0", "alpha"]]
    assert any("K0 and alpha apart" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    ("parameters", "time", "words"),
    [
        ("alpa { }", 9, "did you mean 'alpha'"),
        ("K0 { min 1; }", 9, "add a start"),
        ("residualWaterContent { start 0.6; }", 9, "not above the residual water content"),
        ("K0 { }", 900, "outside"),
    ],
)
def test_a_bad_fit_dict(parameters, time, words, tmp_path):
    strip(tmp_path, parameters, [(time, 1)])
    with pytest.raises(CaseError, match=f"system/fitDict:1: .*{words}"):
        fit(load_case(tmp_path))
