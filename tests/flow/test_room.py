"""What cannot fit the memory or the disk is refused before it is made. Both are only made to look small."""

import shutil

import pytest

from benchmarks.writing import column, gardner, phase, soil
from foamopt.errors import InputError
from foamopt.foam import room

SOIL = soil("soil", 0.05, 0.4, 10, gardner(0.03))
REST = f"initial {{ head -50; }} layout {{ default soil; }} phases {{ {phase('rest', 1)} }}"
BLOCKS = """scale 0.01; n 10;
vertices ((0 0 -100) (1 0 -100) (1 1 -100) (0 1 -100) (0 0 0) (1 0 0) (1 1 0) (0 1 0));
blocks (hex (0 1 2 3 4 5 6 7) ground (2 $n 100) simpleGrading (1 1 1));"""


@pytest.mark.parametrize("files", [None, {"system/blockMeshDict": BLOCKS}])
def test_a_mesh_past_the_memory_is_never_made(files, evaluator, monkeypatch, tmp_path):
    monkeypatch.setattr(room, "available_memory", lambda: 1_000_000)
    with pytest.raises(InputError, match=r"2,000 cells need up to 4 MB .* 1\.6 MB, but there is 1 MB"):
        evaluator(SOIL, column("cm d", 100, 20 if files else 2000) + REST, files=files)
    assert not list(tmp_path.rglob("polyMesh"))


def test_a_mesh_that_may_fit_is_solved_with_a_warning(solve, monkeypatch, caplog):
    monkeypatch.setattr(room, "available_memory", lambda: 1_000_000)
    solve(SOIL, column("cm d", 100, 1000) + REST)
    assert "the solve may run out of it" in caplog.text


def test_fields_past_the_disk_are_never_written(solve, monkeypatch, tmp_path):
    small = shutil.disk_usage(tmp_path)._replace(free=1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: small)
    with pytest.raises(InputError, match=r"100 cells at 1,000 times need at least 4\.8 MB .* 1 MB is free"):
        solve(SOIL, column("cm d", 100, 100) + REST + "write { interval 0.001; }")


def test_probes_share_the_arrays_that_they_were_read_into(solve):
    probes = " ".join(f"p{depth} (0.5 0.5 {-depth});" for depth in range(50))
    flow, _ = solve(SOIL, column("cm d", 100, 20) + REST + f"probes {{ {probes} }}")
    held = {id(series.base): series.base.nbytes for series in flow.probes.values()}
    assert sum(held.values()) <= 2 * sum(series.nbytes for series in flow.probes.values())
