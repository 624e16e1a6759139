"""A case's own OpenFOAM files and mesh, and that opening a case runs none of its code."""

import gzip
import os
import re
import shutil

import pytest
from case.small_case import FLOW, edited, load, openfoam, problem, problems, write

from foamopt import load_case
from foamopt.dictionary.code import run_code
from foamopt.dictionary.expand import expand
from foamopt.errors import CaseError
from foamopt.foam.foam_dictionary import expand_text
from foamopt.foam.render import own_text
from foamopt.reading.problems import Report

BLOCK_MESH = """\
scale 0.01;  length 8;
#include "resolution"
vertices((0 0 \u22124) ($length 0 -4) ($length 2 -4) (0 2 -4) (0 0 0) ($length 0 0) ($length 2 0) (0 2 0));
blocks(hex(0 1 2 3 4 5 6 7) core (#eval{ 2*$n } $n 9) simpleGrading(1 1 1));
_open { type patch; }
boundary(drain { $_open; faces((0 3 2 1)); });
"""
CONTROL = "deltaT 1; writeInterval 1; writeFormat %s; writeCompression %s;"
OWN_MESH = {"system/blockMeshDict": BLOCK_MESH.encode("utf-16"), "system/resolution": "n 2;"}


@pytest.fixture(scope="module", params=[("ascii", "off"), ("ascii", "on"), ("binary", "off")])
def poly_mesh(request, tmp_path_factory):
    """What blockMesh makes of the files as they are handed on."""
    case = load(tmp_path_factory.mktemp("case"), OWN_MESH | {"system/controlDict": CONTROL % request.param})
    rendered = write(
        tmp_path_factory.mktemp("rendered"), {name: own_text(case, name) for name in case.own_files}
    )
    log = openfoam(rendered, "blockMesh")
    assert "nCells: 72" in log and "name: drain" in log
    return rendered / "constant/polyMesh"


@pytest.fixture
def meshed(poly_mesh, tmp_path):
    shutil.copytree(poly_mesh, write(tmp_path) / "constant/polyMesh")
    return tmp_path


def change(folder, part, edit):
    (path,) = (folder / "constant/polyMesh").glob(f"{part}*")
    zipped = path.suffix == ".gz"
    data = edit(gzip.decompress(path.read_bytes()) if zipped else path.read_bytes())
    path.write_bytes(gzip.compress(data) if zipped else data)


def test_a_real_mesh_passes(meshed):
    text = "layout { lens { zone core; } } phases { rest { boundary { drain { type seepage; } } } }"
    case = load(meshed, flow=text)
    assert (case.own_poly_mesh, case.has_own_mesh) == (meshed / "constant/polyMesh", True)
    assert (case.layout[1].zone, case.layout[1].box) == ("core", None)
    assert case.load_cases[0].phases[1].boundaries[0].patch == "drain"


@pytest.mark.parametrize(
    ("part", "old", "code"),
    [
        ("boundary", b"nFaces", b'x #calc "1";'),
        ("boundary", b"nFaces", b'x "//"; "#codeStream" { }'),
        ("boundary", b"nFaces", b'libs ("x.so");'),
        ("cellZones", b"}\n)", b'#include "more"'),
        ("cellZones", b"}\n)", b"/* List<label> 2( */ #new /*)*/"),
        ("points", b"object", b'x #calc "1";'),
        ("points", b"object", b'x { } y #calc "1";'),
    ],
)
def test_code_in_a_mesh_is_refused(part, old, code, meshed):
    change(meshed, part, lambda data: data.replace(old, code + b"\n" + old, 1))
    with pytest.raises(CaseError, match=f"polyMesh/{part}.*can run code"):
        load_case(meshed)
    assert load_case(meshed, allow_code=True).has_own_mesh


def test_a_header_may_list_its_zones_as_newer_releases_do(meshed):
    meta = b"cellZones; meta { names 1 ( core ); } }"
    change(meshed, "cellZones", lambda data: re.sub(rb"cellZones;\s*}", meta, data))
    assert load_case(meshed).has_own_mesh


def test_files_that_are_not_used_bring_a_warning(meshed):
    warnings = load(meshed, OWN_MESH | {"0/h": ""}).warnings
    assert [warning.split(", as")[0] for warning in warnings] == [
        "0: is not used",
        "system/blockMeshDict: is not used",
    ]


def test_incomplete_mesh(meshed):
    next((meshed / "constant/polyMesh").glob("owner*")).unlink()
    assert "lacks owner" in problem(meshed)


@pytest.mark.parametrize("entry", ["symmetry (x);", "subdivide { zMax (2); }"])
def test_entries_for_a_generated_mesh_are_refused(entry, tmp_path):
    assert "generated mesh only" in problem(tmp_path, OWN_MESH, flow=f"domain {{ {entry} }}")


def test_own_mesh_past_the_limit(tmp_path):
    assert "past the limit" in problem(tmp_path, OWN_MESH | {"system/resolution": "n 10000;"})


def test_plain_file_is_kept_with_its_comments(tmp_path):
    text = 'FoamFile { format ascii; }\n// tuned\nsolvers { "h.*" { solver PCG; } laplacian((1|A),h) a b; }\n'
    case = load(tmp_path, {"system/fvSolution": text.replace("\n", "\r\n").encode("utf-8-sig")})
    assert case.own_files == {"system/fvSolution": text}


CODE = [
    '_x #calc "1 + 1";',
    '_x #codeStream { code #{ os << system("touch ran"); #}; };',
    "#codeStream { code #{ #}; }",
    '#includeEtc "caseDicts/setConstraintTypes"',
    '_x #futureDirective "a";',
    'libs ("libmine.so");',
]
NATIVE_CODE = [
    '"#calc" "1";',
    '"libs" ("libmine.so");',
    '"(l|x)ibs" ("libmine.so");',
    'a { "l.bs" ("libmine.so"); }',
    "k libs; ${k} { a 1; }",
    "boundary (wall { type codedFixedValue; });",
    'functions { a { type systemCall; executeCalls ("touch ran"); } }',
]


@pytest.mark.parametrize("included", [False, True])
@pytest.mark.parametrize(
    ("name", "code"),
    [(FLOW, code) for code in CODE] + [("system/controlDict", code) for code in CODE + NATIVE_CODE],
)
def test_code_is_refused(name, code, included, tmp_path):
    text = '#include "more"' if included else code
    files = {"system/more": code}
    found = problems(tmp_path, files, flow=text) if name == FLOW else problems(tmp_path, files | {name: text})
    assert found[0].startswith("system/more:1: " if included else name)
    assert "can run code; remove it, or pass --allow-code" in found[0]


def test_code_is_refused_in_conditions_and_in_set(tmp_path):
    assert "coded types run code" in problem(tmp_path, edited(FLOW, "type flux", "type codedFixedValue"))
    assert "can run code" in problem(tmp_path, None, 'flowDict.initial.head=#calc "1"')


def test_allowed_libs_are_handed_on(tmp_path):
    write(tmp_path, {"system/controlDict": 'libs ("libmine.so");'})
    assert 'libs ("libmine.so");' in load_case(tmp_path, allow_code=True).own_files["system/controlDict"]


def rest_with(folder, duration):
    write(folder, edited(FLOW, "duration 6;", f"n 7; duration {duration};"))
    return load_case(folder, allow_code=True).load_cases[0].phases[1].duration


def test_allowed_calc_of_plain_arithmetic(tmp_path):
    assert rest_with(tmp_path, '#calc "$n/2.0 + Foam::sqrt(4.0)"') == 5.5


def test_allowed_directive_is_left_to_openfoam(tmp_path):
    text = 'internalField 0; a { #includeEtc "caseDicts/setConstraintTypes" } b $a.empty.type;'
    write(tmp_path, {"system/fvSolution": text})
    assert "b empty;" in load_case(tmp_path, allow_code=True).own_files["system/fvSolution"]


def test_openfoam_gives_a_value_from_the_macros_in_scope(tmp_path):
    (tmp_path / "dictionary").write_text("n 7; m 1; inner { m 3; }")
    inner = expand(tmp_path / "dictionary", tmp_path, Report()).entries["inner"].value
    assert float(run_code("#eval{ $n/$m }", inner, expand_text, is_value=True)) == 7 / 3


def test_whole_numbers_divide_as_in_cpp_or_openfoam_says_why_it_cannot_compile(tmp_path):
    try:
        assert rest_with(tmp_path, '#calc "$n/2"') == 3
    except CaseError as error:
        assert os.geteuid() == 0 or not shutil.which("wmake")
        assert "phases.rest.duration: OpenFOAM could not run #calc: foamDictionary failed: " in str(error)
