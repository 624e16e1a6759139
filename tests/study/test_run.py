"""Whole optimisations on the real solvers."""

import os
import pty
import subprocess
from contextlib import suppress

import numpy as np
import pytest
from scipy import ndimage
from study.small import CONSTRAINTS, LIMIT, SMALL, bundled, history, small_case
from system.processes import FOAMOPT, environment

import foamopt
from foamopt.errors import OptimiserError
from foamopt.optimise.choice import is_installed


def test_the_diaper_of_the_paper(tmp_path):
    case = foamopt.load_case(bundled("three_material"), {"optimisationDict.optimiser.type": "SLP"})
    results = foamopt.run(case, out=tmp_path / "run")
    summary, design = results.summary, results.design()
    assert summary["status"] == "converged"
    assert summary["objective"]["reference"] == pytest.approx(42.3, rel=0.01)
    assert summary["objective"]["optimised"] >= 86
    assert summary["objective"]["discrete"] >= 85.3
    assert summary["evaluations"] <= 40
    assert summary["massBalanceError"] < 1e-6
    assert summary["volumeFractions"] == {"A": 0.05, "B": 0.1, "C": 0.85}
    assert design.discrete.sum((0, 1, 2)).tolist() == [1000, 2000, 17000]
    assert design.density.mean((0, 1, 2)) == pytest.approx([0.05, 0.1, 0.85], abs=1e-9)
    assert len(history(results.folder)) == summary["iterations"] + 1

    again = foamopt.simulate(case, design=results.folder / "design.npz", out=tmp_path / "simulate")
    assert again.summary["stored"]["final"] == pytest.approx(summary["objective"]["discrete"], rel=1e-6)


def test_dry_material_stays_and_the_quarter_finds_the_optimum_of_the_whole(tmp_path):
    quarter = foamopt.run(small_case(name="short_discharge"), out=tmp_path / "quarter")
    no_mirrors = small_case({"flowDict.domain.symmetry": "()"}, "short_discharge")
    whole = foamopt.run(no_mirrors, out=tmp_path / "whole")
    assert quarter.summary["objective"] == pytest.approx(whole.summary["objective"], rel=1e-3)
    assert quarter.summary["objective"]["discrete"] > 1.1 * quarter.summary["objective"]["reference"]
    ends, layout = [0, 1, -2, -1], quarter.simulation("reference").density
    assert quarter.design().density[ends] == pytest.approx(layout[ends], abs=1e-9)


@pytest.mark.parametrize("optimiser", ["IPOPT", "SNOPT"])
def test_pyoptsparse_agrees_with_slp_under_every_kind_of_constraint(tmp_path, optimiser):
    if not is_installed(optimiser):
        pytest.skip(f"pyoptsparse with {optimiser} is not installed")
    bounds = {"slope": "0.5", "grayness": "0.2", "wetness.max": "0.8"}
    changes = {f"{CONSTRAINTS}.{name}": bound for name, bound in bounds.items()} | {LIMIT: "300"}
    slp = foamopt.run(small_case(changes, "wetness"), out=tmp_path / "SLP").summary
    case = small_case(changes | {"optimisationDict.optimiser.type": optimiser}, "wetness")
    other = foamopt.run(case, out=tmp_path / optimiser)
    assert other.summary["status"] == "converged"
    assert other.summary["objective"]["optimised"] == pytest.approx(slp["objective"]["optimised"], rel=0.01)
    assert 0.79 < other.summary["constraints"]["wetness"]["optimised"] <= 0.8
    assert max(other.summary["grayness"].values()) <= 0.2
    assert max(np.abs(np.diff(other.design().density, axis=axis)).max() for axis in range(3)) < 0.5 + 1e-6


def test_a_bound_is_active_in_the_wettest_load_case_and_holds_after_rounding(tmp_path):
    inlets = {
        "flowDict.loadCases.front.patches.inlet.box": "(5 2.5 0) (10 7.5 0)",
        "flowDict.loadCases.back.patches.inlet.box": "(15 2.5 0) (20 7.5 0)",
        f"{CONSTRAINTS}.wetness.max": "0.8",
    }
    summary = foamopt.run(small_case(inlets, "multiple_inlets"), out=tmp_path, cores=2).summary
    wetness = [summary["constraints"][f"wetness.{name}"] for name in ("front", "middle", "back")]
    assert 0.79 < max(entry["optimised"] for entry in wetness) <= 0.8
    assert all(entry["discrete"] <= 0.8 and entry["violation"] == 0 for entry in wetness)
    assert summary["objective"]["discrete"] > 1.06 * summary["objective"]["reference"]


def test_a_bound_that_no_design_meets_is_named(tmp_path):
    with pytest.raises(OptimiserError, match=r"wetness has max 0\.001"):  # less than the residual liquid
        foamopt.run(small_case({f"{CONSTRAINTS}.wetness.max": "0.001"}, "wetness"), out=tmp_path)
    assert foamopt.load_results(tmp_path).summary["status"] == "failed"


def test_a_filtered_design_has_no_thin_feature_and_exact_volumes(tmp_path):
    results = foamopt.run(small_case(name="three_material_filtered"), out=tmp_path)
    design = results.design()
    for material in np.moveaxis(design.discrete, -1, 0):
        assert np.array_equal(ndimage.binary_opening(material, np.ones((1, 1, 3))), material)
    assert results.summary["featureSize"] == {"size": 0.3, "blockCells": [1, 1, 3], "thinCells": 0}
    assert design.discrete.sum((0, 1, 2)).tolist() == [40, 80, 680]
    assert design.density.mean((0, 1, 2)) == pytest.approx([0.05, 0.1, 0.85], abs=1e-9)
    assert results.summary["objective"]["discrete"] > 1.5 * results.summary["objective"]["reference"]


def test_a_barrier_lessens_the_outflow_and_keeps_its_fixed_topsoil(tmp_path):
    changes = {"flowDict.domain.cells": "(20 1 10)", "optimisationDict.optimiser": "{ type SLP; starts 1; }"}
    results = foamopt.run(foamopt.load_case(bundled("capillary_barrier"), changes), out=tmp_path)
    objective = results.summary["objective"]
    assert results.summary["status"] == "converged"
    assert objective["discrete"] < 0.5 * objective["reference"]
    assert results.summary["volumeFractions"] == {"fine": 0.8, "coarse": 0.2}
    assert (results.design().density[:, :, -1] == (1, 0)).all()


def test_a_terminal_gets_a_live_status_and_a_log_plain_lines(tmp_path):
    options = [f"--set={entry}={value}" for entry, value in (SMALL | {LIMIT: "2"}).items()]
    command = [*FOAMOPT, "run", bundled("three_material"), "--fresh", "--out", tmp_path, *options]
    variables = environment(TERM="xterm", COLUMNS=120)
    plain = subprocess.run(command, env=variables, capture_output=True, text=True, check=True).stdout
    assert "   2  optimise    objective" in plain
    assert "\x1b" not in plain

    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(command, env=variables, stdout=terminal, stderr=terminal), suppress(OSError):
        os.close(terminal)
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert b"optimise, iteration 2" in shown
    assert b"   2  optimise    objective" in shown
