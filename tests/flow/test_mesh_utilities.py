"""Cases as OpenFOAM's meshing utilities leave them. Darcy's law gives each flow."""

import gzip
import shutil

import pytest
from case.small_case import openfoam

import foamopt
from benchmarks.writing import gardner, phase, soil, write_case
from foamopt.errors import CaseError, InputError

HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object dictionary; }\n"
BLOCK = """
vertices ((0 0 0) (2 0 0) (2 1 0) (0 1 0) (0 0 1) (2 0 1) (2 1 1) (0 1 1));
blocks (hex (0 1 2 3 4 5 6 7) plug (4 2 2) simpleGrading (1 1 1));
defaultPatch { name walls; type wall; }
boundary (inlet { type patch; faces ((0 4 7 3)); } outlet { type patch; faces ((1 2 6 5)); });
"""
FLOW = f"""
units {{ length m; time d; }} domain {{ min (0 0 0); max (2 1 1); cells (2 1 1); }}
gravity off; initial {{ head 5; }} layout {{ default sand; }}
phases {{ {phase("flow", 1, inlet="head; value 6", outlet="head; value 4")} }}
"""


def darcy(folder, mesh, files=None):
    files = {"system/blockMeshDict": HEADER + mesh, **(files or {})}
    return write_case(folder, soil("sand", 0, 0.4, 1, gardner(1)), FLOW, files=files)


def meshed(folder, *commands, mesh=BLOCK, writing="writeFormat ascii;"):
    """A case after blockMesh and these commands, without the dictionaries that they needed."""
    darcy(folder, mesh)
    dictionaries = {
        "controlDict": f"deltaT 1; writeInterval 1; {writing}",
        "fvSchemes": "divSchemes {} gradSchemes {} laplacianSchemes {}",
        "fvSolution": "",
    }
    for name, text in dictionaries.items():
        (folder / "system" / name).write_text(HEADER + text)
    for command in ("blockMesh", *commands):
        openfoam(folder, *command.split())
    for name in (*dictionaries, "blockMeshDict"):
        (folder / "system" / name).unlink()
    return folder


def outcome(case):
    summary = foamopt.simulate(case).summary
    return summary["cells"], pytest.approx(summary["inflow"]["inlet"], abs=1e-6), summary["warnings"]


@pytest.mark.parametrize("writing", ["writeFormat binary;", "writeCompression on;"])
def test_a_time_folder_that_holds_no_part_of_a_mesh_is_passed_over(writing, tmp_path):
    meshed(tmp_path, "refineMesh -overwrite", writing=writing)
    assert list(tmp_path.glob("0/polyMesh/cellMap*"))
    assert outcome(tmp_path) == (128, 1, [])


@pytest.mark.parametrize("part", ["points", "boundary", "cellZones"])
def test_a_time_folder_that_changes_the_mesh_is_not_passed_over(part, tmp_path):
    meshed(tmp_path, "refineMesh -overwrite")
    shutil.copy(tmp_path / "constant/polyMesh" / part, tmp_path / "0/polyMesh")
    (tmp_path / "1/polyMesh/sets").mkdir(parents=True)
    with pytest.raises(CaseError, match=r"0/polyMesh: lacks .*; copy it over constant/polyMesh"):
        foamopt.load_case(tmp_path)


def test_a_mesh_folder_that_was_cleaned_leaves_the_mesh_to_block_mesh(tmp_path):
    (tmp_path / "constant/polyMesh/sets").mkdir(parents=True)
    assert outcome(darcy(tmp_path, BLOCK)) == (16, 1, [])
    (tmp_path / "system/blockMeshDict").unlink()
    with pytest.raises(CaseError, match="constant/polyMesh: lacks points"):
        foamopt.load_case(tmp_path)


def test_a_zone_that_is_empty_or_only_a_set_is_called_so(tmp_path):
    def refusal(zone):
        with pytest.raises(CaseError, match=r"layout\.lens: selects no cell") as caught:
            region = f"flowDict.layout.lens={{ material sand; zone {zone}; }}"
            foamopt.simulate(foamopt.load_case(tmp_path, [region]))
        return str(caught.value)

    meshed(tmp_path, "polyDualMesh 60 -overwrite")
    (tmp_path / "constant/polyMesh/sets").mkdir(exist_ok=True)
    (tmp_path / "constant/polyMesh/sets/core").write_text(HEADER + "1(0)")
    assert "The cell zone plug exists, but is empty" in refusal("plug")
    assert "core is a set, and not a cell zone" in refusal("core")
    assert "has no cell zone with cells in it" in refusal("other")


@pytest.mark.parametrize(
    ("patch", "fault"),
    [
        ("patch; faces ()", "exists, but has no faces"),
        ("symmetry; faces ((0 4 7 3))", "has the type symmetry"),
    ],
)
def test_a_patch_that_exists_but_takes_no_condition_is_called_so(patch, fault, tmp_path):
    with pytest.raises(CaseError, match=f"patch inlet {fault}.* Use one of: outlet, walls"):
        foamopt.simulate(darcy(tmp_path, BLOCK.replace("patch; faces ((0 4 7 3))", patch)))


GROUND = "v -1 -1 0.8\nv 3 -1 0.8\nv 3 2 0.8\nv -1 2 0.8\n# two triangles\nf 1 2 3\nf 1 3 4\n"
TOP = ("(0 0 1)", "(2 0 1)", "(2 1 1)", "(0 1 1)")


def projected(surface):
    top = " ".join(f"project {corner} (ground)" for corner in TOP)
    return f"geometry {{ {surface} }}" + BLOCK.replace(" ".join(TOP), top)


def from_file(name):
    return projected(f'ground {{ type triSurfaceMesh; file "{name}"; }}')


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(text.encode()) if path.suffix == ".gz" else text.encode())


@pytest.mark.parametrize(
    ("mesh", "place"),
    [
        (from_file("g.obj"), "geometry/g.obj"),
        (from_file("g.obj"), "triSurface/g.obj"),
        (from_file("g.obj"), "geometry/g.obj.gz"),
        (from_file("survey/g.obj"), "geometry/survey/g.obj"),
        (from_file("../triSurface/g.obj"), "triSurface/g.obj"),
        (from_file("<constant>/triSurface/g.obj"), "triSurface/g.obj"),
        (projected("g.obj { type triSurfaceMesh; name ground; }"), "geometry/g.obj"),
    ],
    ids=range(7),
)
def test_blocks_are_projected_onto_the_surface_that_the_case_brings(mesh, place, tmp_path):
    put(tmp_path / "constant" / place, GROUND)
    assert outcome(darcy(tmp_path, mesh)) == (16, 0.8, [])


def test_only_a_surface_that_is_used_makes_it_another_case(tmp_path):
    put(tmp_path / "constant/geometry/g.obj", GROUND)
    foamopt.simulate(darcy(tmp_path, from_file("g.obj")))
    put(tmp_path / "constant/triSurface/other.obj", GROUND)
    assert foamopt.export(foamopt.load_case(tmp_path))
    put(tmp_path / "constant/geometry/g.obj", GROUND.replace("0.8", "0.9"))
    with pytest.raises(InputError, match=r"constant/geometry/g\.obj changed"):
        foamopt.export(foamopt.load_case(tmp_path))


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("lost.obj", r"geometry\.ground: its file constant/geometry/lost\.obj is missing"),
        ("g.eMesh", r"constant/geometry/g\.eMesh:1: .*can run code"),
    ],
)
def test_a_surface_that_cannot_be_used_is_refused(name, fault, tmp_path):
    put(tmp_path / "constant/geometry/g.eMesh", 'FoamFile { version #calc "2"; }')
    with pytest.raises(CaseError, match=fault):
        darcy(tmp_path, from_file(name))
