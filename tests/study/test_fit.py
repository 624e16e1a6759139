"""Fits against published measurements, whose optima are known, and against noisy data of our own."""

import numpy as np
import pytest

from benchmarks.experiments import MULTISTEP_OPTIMUM, ONE_STEP_OPTIMUM, multistep, one_step
from benchmarks.writing import column, gardner, phase, soil, write_case
from foamopt import CaseError, fit, load_case, simulate
from foamopt.errors import InputError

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
        ("a,b,c\n1,0.4,0.4\n", "which column is which"),
    ],
)
def test_a_bad_lab_sheet(text, words, tmp_path):
    (tmp_path / "lab.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        fit(tmp_path / "lab.csv")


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
        ("K0 { }", 900, "outside"),
    ],
)
def test_a_bad_fit_dict(parameters, time, words, tmp_path):
    strip(tmp_path, parameters, [(time, 1)])
    with pytest.raises(CaseError, match=f"system/fitDict:1: .*{words}"):
        fit(load_case(tmp_path))
