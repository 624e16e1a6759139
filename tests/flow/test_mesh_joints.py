"""Meshes whose parts touch but are not joined, and meshes that only look so."""

import numpy as np
import pytest
import samples

import foamopt
from benchmarks.meshes import KINDS, write_mesh
from benchmarks.writing import gardner, phase, soil, write_case

SAND = soil("sand", 0, 0.4, 1, gardner(1))
PIECES, SEAM = "the mesh is in 2 unconnected pieces, of 1, 1", "cells touch but are not joined"
LEFT, RIGHT = "(1 2 6 5)", "(8 12 15 11)"  # the two cubes' faces at the seam


def darcy(folder, mesh=None, unit="m", size="2 1 1", ends=("inlet", "outlet")):
    flow = phase("flow", 1, **dict(zip(ends, ("head; value 6", "head; value 4"), strict=True)))
    case = write_case(
        folder,
        SAND,
        f"""units {{ length {unit}; time d; }} domain {{ min (0 0 0); max ({size}); cells (1 1 1); }}
        gravity off; initial {{ head 5; }} layout {{ default sand; }} phases {{ {flow} }}""",
        files=mesh and {"system/blockMeshDict": mesh},
    )
    summary = foamopt.simulate(case).summary
    return pytest.approx(summary["inflow"][ends[0]], abs=1e-6), summary["warnings"]


def two_cubes(cells="2 2 2", patches="", more="", start=1):
    """Each has its own eight vertices. The faces that no patch lists are blockMesh's defaultFaces."""
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    vertices = " ".join(f"({x + shift} {y} {z})" for shift in (0, start) for x, y, z in corners)
    return f"""{more} vertices ({vertices});
    blocks (hex (0 1 2 3 4 5 6 7) (2 2 2) simpleGrading (1 1 1)
        hex (8 9 10 11 12 13 14 15) ({cells}) simpleGrading (1 1 1));
    boundary (inlet {{ type patch; faces ((0 4 7 3)); }} outlet {{ type patch; faces ((9 10 14 13)); }}
        {patches});"""


def test_gmsh_volumes_that_were_not_fragmented(tmp_path):
    pieces, seam = samples.simulate("gmsh-unjoined-volumes", tmp_path).summary["warnings"]
    assert pieces.startswith("constant/polyMesh: the mesh is in 2 unconnected pieces, of 1.2, 0.8 m3")
    assert "between (0.8 0 0) and (0.8 1 1) m" in seam and "are in defaultFaces" in seam


@pytest.mark.parametrize(("cells", "unit", "scale"), [("2 2 2", "m", 1), ("3 17 5", "mm", 0.001)])
def test_blocks_with_doubled_vertices(cells, unit, scale, tmp_path):
    inflow, (pieces, seam) = darcy(tmp_path, two_cubes(cells, more=f"scale {scale};"), unit)
    assert inflow == 0
    assert pieces.startswith(f"system/blockMeshDict: {PIECES} {unit}3")
    assert f"{SEAM}, between (1 0 0) and (1 1 1) {unit}" in seam


def test_pieces_that_lie_apart_have_no_seam(tmp_path):
    _, (warning,) = darcy(tmp_path, two_cubes(start=1.2), size="2.2 1 1")
    assert PIECES in warning


@pytest.mark.parametrize(
    ("left", "right", "more"),
    [
        ("cyclic; neighbourPatch b", "cyclic; neighbourPatch a", ""),
        ("cyclic; coupleGroup g; inGroups (g)", "cyclic; coupleGroup g; inGroups (g)", ""),
        ("patch", "patch", "mergePatchPairs ((a b));"),
    ],
)
def test_blocks_that_are_joined_by_their_patches_get_no_warning(left, right, more, tmp_path):
    patches = f"a {{ type {left}; faces ({LEFT}); }} b {{ type {right}; faces ({RIGHT}); }}"
    assert darcy(tmp_path, two_cubes(patches=patches, more=more)) == (1, [])


def test_cyclic_sides_do_not_join_what_lies_between_them(tmp_path):
    sides = {"a": ("b", "0 1 5 4"), "b": ("a", "3 7 6 2"), "c": ("d", "8 9 13 12"), "d": ("c", "11 15 14 10")}
    patches = " ".join(
        f"{name} {{ type cyclic; neighbourPatch {other}; faces (({face})); }}"
        for name, (other, face) in sides.items()
    )
    assert PIECES in darcy(tmp_path, two_cubes(patches=patches))[1][0]


@pytest.mark.parametrize("kind", [None, "patch", "wall"])
def test_a_seam_in_a_mesh_of_one_piece_is_found_unless_it_is_a_baffle(kind, tmp_path):
    plan = [(x, z) for z in (0, 0.5, 1) for x in (0, 1, 2)] + [(1, 1)]  # the middle of the top is doubled
    vertices = " ".join(f"({x} {y} {z})" for y in (0, 1) for x, z in plan)
    blocks = " ".join(
        f"hex ({a} {b} {b + 10} {a + 10} {c} {d} {d + 10} {c + 10}) (2 1 2) simpleGrading (1 1 1)"
        for a, b, c, d in ((0, 1, 3, 4), (1, 2, 4, 5), (3, 4, 6, 7), (4, 5, 9, 8))
    )
    pile = f"pile {{ type {kind}; faces ((4 14 17 7) (4 9 19 14)); }}" if kind else ""
    mesh = f"""vertices ({vertices}); blocks ({blocks}); boundary ({pile}
        inlet {{ type patch; faces ((0 3 13 10) (3 6 16 13)); }}
        outlet {{ type patch; faces ((2 12 15 5) (5 15 18 8)); }});"""
    warnings = darcy(tmp_path, mesh)[1]
    assert [f"{SEAM}, between (1 0 0.5) and (1 1 1) m" in one for one in warnings] == [True] * (
        kind != "wall"
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_two_sides_of_a_thin_sheet_are_no_seam(kind, tmp_path):
    write_mesh(tmp_path, kind, (4, 4, 1), move=lambda points: points * np.array([1, 1, 0.002]))
    assert darcy(tmp_path, size="1 1 0.002", ends=("zMin", "zMax"))[1] == []
