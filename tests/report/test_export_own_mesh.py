"""The solids of a case that brings its own mesh."""

import numpy as np
import pytest
import samples
import trimesh

import foamopt
from benchmarks.meshes import KINDS, write_mesh
from benchmarks.writing import gardner, soil, write_case


def solids(case):
    found = {path.stem: trimesh.load(path) for path in foamopt.export(case) if path.suffix == ".stl"}
    assert all(solid.is_watertight and solid.is_winding_consistent for solid in found.values())
    return found


@pytest.mark.parametrize(
    ("name", "volume"), [("export-holes", 40), ("sloping-dam", 78), ("wedge-export", 2 * np.pi)]
)
def test_one_material_gives_the_whole_mesh(name, volume, tmp_path):
    short = "flowDict.phases.flow.duration=0.01"
    results = samples.simulate(name, tmp_path, short)
    solid = solids(tmp_path / name)["soil"]
    assert (solid.volume, solid.body_count) == (pytest.approx(volume, rel=1e-3), 1)
    assert np.isfinite(results.simulation().states[""].saturation).all()


def test_rings_that_touch_along_a_circle_stay_closed(tmp_path):
    changes = [
        "materialProperties.materials.other={ $soil; }",
        "flowDict.layout.core={ material other; box (0 -1 0) (0.4 1 1); }",
        "flowDict.layout.ring={ material other; box (0.4 -1 1) (1 1 2); }",
    ]
    samples.simulate("wedge-export", tmp_path, *changes)
    assert [one.volume for one in solids(tmp_path / "wedge-export").values()] == pytest.approx(
        [np.pi] * 2, rel=1e-3
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_chequered_design_has_the_volumes_that_were_solved(kind, tmp_path):
    write_mesh(tmp_path, kind, (4, 4, 4), distortion=0.2)
    case = write_case(
        tmp_path,
        soil("full", 0, 0.5, 1, gardner(1)) + soil("other", 0, 0.25, 1, gardner(1)),
        """domain { min (0 0 0); max (1 1 1); cells (4 4 4); } gravity off; initial { head 0; }
        layout { default full; } phases { rest { duration 1; } }""",
    )
    np.savez(
        tmp_path / "design.npz",
        materials=["full", "other"],
        discrete=np.eye(2)[np.indices((4, 4, 4)).sum(0) % 2],
    )
    stored = foamopt.simulate(case, design=tmp_path / "design.npz").summary["stored"]["final"]
    full, other = (solid.volume for solid in solids(case).values())
    assert (full + other, full / 2 + other / 4) == pytest.approx((1, stored), rel=2e-3)
