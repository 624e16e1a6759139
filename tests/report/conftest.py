"""Small real runs, shared by the tests of report, verify and export."""

import shutil

import numpy as np
import pytest

import foamopt

SOILS = """
law { type gardner; alpha 0.1; }
materials
{
    sand { porosity 0.4; K0 1; retention { $law; } conductivity { $law; } }
    clay { porosity 0.4; K0 0.01; retention { $law; } conductivity { $law; } }
}
"""
# Saturated throughout, so that Darcy's law gives the flow through any design.
COLUMN = """
units { length cm; time s; }
domain { min (0 0 -9); max (1 1 0); cells (1 1 9); }
gravity off;
initial { head 5; }
numerics { faceConductivity linear; }
layout { default sand; plug { material clay; box (0 0 -6) (1 1 -2); } }
phases { flow { duration 10; boundary { zMax { type head; value 10; } zMin { type head; value 1; } } } }
"""
THROUGHPUT = """
materials (sand clay);
objective { type outflow; patch zMin; sense maximise; }
constraints { volume reference; }
optimiser { type SLP; }
accuracy off;
"""
# An L of 6 x 4 cm, 1 cm thick, whose upper right corner is missing.
L_MESH = """
scale 0.01;
vertices
(
    (0 0 -4) (3 0 -4) (6 0 -4) (0 0 -2) (3 0 -2) (6 0 -2) (0 0 0) (3 0 0)
    (0 1 -4) (3 1 -4) (6 1 -4) (0 1 -2) (3 1 -2) (6 1 -2) (0 1 0) (3 1 0)
);
blocks
(
    hex (0 1 9 8 3 4 12 11) (3 1 2) simpleGrading (1 1 1)
    hex (1 2 10 9 4 5 13 12) (3 1 2) simpleGrading (1 1 1)
    hex (3 4 12 11 6 7 15 14) upper (3 1 2) simpleGrading (1 1 1)
);
defaultPatch { name walls; type wall; }
boundary ( top { type patch; faces ((6 7 15 14)); } );
"""
L_FLOW = """
units { length cm; time s; }
domain { min (0 0 -4); max (6 1 0); cells (6 1 4); }
gravity off;
initial { head 5; }
layout { default sand; plug { material clay; zone upper; } }
patches { drain { box (6 0 -4) (6 1 -2); } }
phases { flow { duration 10; boundary { top { type head; value 10; } drain { type head; value 1; } } } }
"""
PAD = {
    "flowDict.domain.cells": "(10 4 20)",
    "flowDict.domain.subdivide.zMax": "(2)",
    "flowDict.phases.discharge.duration": "2",
    "flowDict.phases.equilibration.duration": "2",
    "flowDict.numerics.timeTolerance": "0.02",
    "optimisationDict.constraints.wetness": "{ type storedLiquid; box (0 0 -0.1) (25 10 0); max 20; }",
    "optimisationDict.optimiser.type": "SLP",
    "optimisationDict.accuracy": "off",
    "optimisationDict.optimiser.maxIterations": "3",
}


def write_case(folder, flow, optimisation=None, mesh=None):
    texts = {
        "constant/materialProperties": SOILS,
        "system/flowDict": flow,
        "system/optimisationDict": optimisation,
        "system/blockMeshDict": mesh,
    }
    for name, text in texts.items():
        if text:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
    return folder


def copy_of(case, tmp_path):
    return shutil.copytree(case, tmp_path / case.name)


@pytest.fixture
def no_pictures(monkeypatch):
    """They take most of a report's time."""
    monkeypatch.setattr("foamopt.report.pictures.draw_pictures", lambda *_, **__: {})


@pytest.fixture(scope="session")
def shared_pad(tmp_path_factory):
    """A coarse diaper, run with --set, in a folder whose name is markup."""
    case = foamopt.new(tmp_path_factory.mktemp("pad") / "<img src=x onerror=alert(1)> & co")
    foamopt.run(foamopt.load_case(case, PAD))
    return case


@pytest.fixture
def pad(shared_pad, tmp_path):
    return copy_of(shared_pad, tmp_path)


@pytest.fixture(scope="session")
def shared_column(tmp_path_factory):
    """The clay lies in layers one cell thick, which the mean conductivity at their faces lets water pass."""
    case = write_case(tmp_path_factory.mktemp("column") / "column", COLUMN, THROUGHPUT)
    layers = np.eye(2)[np.arange(9) % 2].reshape(1, 1, 9, 2)
    np.savez(case / "layers.npz", materials=["sand", "clay"], density=layers)
    foamopt.run(case, start=case / "layers.npz")
    return case


@pytest.fixture
def column(shared_column, tmp_path):
    return copy_of(shared_column, tmp_path)


@pytest.fixture(scope="session")
def shared_elbow(tmp_path_factory):
    optimisation = THROUGHPUT.replace("zMin", "drain").replace("SLP;", "SLP; maxIterations 4;")
    case = write_case(tmp_path_factory.mktemp("elbow") / "elbow", L_FLOW, optimisation, L_MESH)
    foamopt.run(case)
    return case


@pytest.fixture
def elbow(shared_elbow, tmp_path):
    return copy_of(shared_elbow, tmp_path)


@pytest.fixture(scope="session")
def shared_dam(tmp_path_factory):
    """The results of ten days of the bundled dam, with a film."""
    case = foamopt.new(tmp_path_factory.mktemp("dam") / "dam", "zoned_dam")
    changes = ["flowDict.phases.impounded.duration=10", "flowDict.write.interval=2"]
    return foamopt.simulate(foamopt.load_case(case, changes)).folder
