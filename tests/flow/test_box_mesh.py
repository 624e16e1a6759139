import numpy as np
import pytest

from foamopt import load_case
from foamopt.foam.build import build
from foamopt.foam.geometry import measure
from foamopt.foam.launch import launch
from foamopt.foam.meshing import make_mesh
from foamopt.foam.render import write_settings
from foamopt.resources import BUNDLED_CASES

CASE = load_case(
    BUNDLED_CASES / "three_material",
    {"flowDict.domain.cells": "(10 4 20)", "optimisationDict.optimiser": "{ starts 1; maxIterations 2; }"},
)


def test_a_generated_mesh_is_numbered_as_block_mesh_would(tmp_path):
    (flow,), toolchain = CASE.load_cases, build()
    write_settings(CASE, flow, tmp_path)
    ours, _ = make_mesh(toolchain, CASE, flow, tmp_path)
    written = measure(toolchain, CASE, flow, tmp_path)
    launch(toolchain, "blockMesh", tmp_path)
    theirs = measure(toolchain, CASE, flow, tmp_path)
    assert ours.patch_types == theirs.patch_types
    assert ours.centres == pytest.approx(theirs.centres) and ours.volumes == pytest.approx(theirs.volumes)
    for patch, centres in theirs.face_centres.items():
        assert ours.face_centres[patch] == pytest.approx(centres, abs=1e-9), patch
    assert np.array_equal(written.shape.owner, theirs.shape.owner)
    assert written.shape.areas == pytest.approx(theirs.shape.areas, abs=1e-9)
