"""Each mistake is refused once, with its file, line, entry and cure."""

import pytest
from case.small_case import FILES, FLOW, MATERIALS, OPTIMISATION, edited, load, problem, problems, write

from foamopt import load_case
from foamopt.errors import CaseError
from foamopt.reading import limits

FINE = "materials.fine"
INLET = "phases.rain.boundary.inlet"
MISTAKES = [
    (MATERIALS, "porosity 0.4;", "porosity 0.4", 5, f"{FINE}.porosity", "write ; after 'porosity 0.4'"),
    (MATERIALS, "alpha 0.05;", "alpha 0.05", 8, f"{FINE}.retention.alpha", "missing semicolon"),
    (MATERIALS, "K0 2.5;", "K0 2.5", 7, f"{FINE}.K0", "missing semicolon"),
    (MATERIALS, "n 2;", "n 2", 8, f"{FINE}.retention.n", "missing semicolon"),
    (FLOW, "gravity on;", "gravity on", 3, "gravity", "missing semicolon"),
    (OPTIMISATION, "coarse);", "coarse)", 1, "materials", "missing semicolon"),
    (MATERIALS, "porosity 0.4", "porosty 0.4", 5, f"{FINE}.porosty", "did you mean 'porosity'?"),
    (MATERIALS, "K0 2.5", "k0 2.5", 7, f"{FINE}.k0", "did you mean 'K0'?"),
    (MATERIALS, "type mualem", "type maulem", 9, f"{FINE}.conductivity.type", "did you mean 'mualem'?"),
    (MATERIALS, "type mualem", "tpye mualem", 9, f"{FINE}.conductivity.tpye", "did you mean 'type'?"),
    (MATERIALS, "n 2;", "n 2; lambda 1;", 8, f"{FINE}.retention.lambda", "unknown entry"),
    (MATERIALS, "K0 2.5;", "", 3, FINE, "'K0' is missing"),
    (FLOW, "probes", "probe", 16, "probe", "did you mean 'probes'?"),
    (FLOW, "gravity on;", "gravity on; colour blue;", 3, "colour", "use one of: units, domain"),
    (FLOW, "default fine", "default fien", 7, "layout.default", "did you mean 'fine'?"),
    (FLOW, "inlet { type", "inlte { type", 13, "phases.rain.boundary.inlte", "did you mean 'inlet'?"),
    (OPTIMISATION, "volume", "volumen", 3, "constraints.volumen", "did you mean 'volume'?"),
    (MATERIALS, "K0 2.5", "K0 2,5", 7, f"{FINE}.K0", "decimal comma; write 2.5"),
    (FLOW, "(4 1 -2)", "(4 1 -2,5)", 16, "probes.middle", "decimal comma; write -2.5"),
    (FLOW, "(4 1 -2)", "(4, 1, -2)", 16, "probes.middle", "spaces between items"),
    (FLOW, "duration 6", "duration #eval{ 2*1,5 }", 14, "phases.rest.duration", "decimal with a point"),
    (FLOW, "duration 6", "duration = 6", 14, "phases.rest.duration", "remove it"),
    (FLOW, "duration 6", "duration 6 h", 14, "phases.rest.duration", "without a unit"),
    (FLOW, "duration 6", "duration $long", 14, "phases.rest.duration", "$long is undefined; define it"),
    (FLOW, "duration 6", "duration $HOME", 14, "phases.rest.duration", "$HOME is undefined"),
    (FLOW, "duration 6;", "$rian;", 14, "phases.rest", "did you mean $rain?"),
    (FLOW, "duration 6", "duration #eval{ 1/0 }", 14, "phases.rest.duration", "no finite value"),
    (FLOW, "duration 6", "duration nan", 14, "phases.rest.duration", "expected a number"),
    (FLOW, "duration 6", "duration 1e999", 14, "phases.rest.duration", "beyond the limit"),
    (FLOW, "duration 6", "duration 0", 14, "phases.rest.duration", "must be above 0"),
    (FLOW, "gravity on", "gravity 9.81", 3, "gravity", "expected on or off"),
    (FLOW, "(8 2 4)", "(8 2 4.5)", 2, "domain.cells", "not a whole number"),
    (FLOW, "(8 2 4)", "(8 2)", 2, "domain.cells", "expected 3 numbers"),
    (FLOW, "(8 2 4)", "(8 2 4", 2, "domain.cells", "add its )"),
    (FLOW, "max (8 2 0)", "max (8 0 0)", 2, "domain.max", "no thickness along y"),
    (FLOW, "head -10.5;", "head -1; waterTable 0;", 4, "initial.waterTable", "not both"),
    (FLOW, "head -10.5;", "", 4, "initial", "needs head or waterTable"),
    (FLOW, "value 0.5;", "value 1; minHead 0; maxHead -1;", 13, f"{INLET}.minHead", "below maxHead"),
    (FLOW, "flux; value 0.5;", "head;", 13, INLET, "needs value, file or profile"),
    (FLOW, "(4 1 -2)", "(4 1 2)", 16, "probes.middle", "outside the domain"),
    (MATERIALS, "porosity 0.4", "porosity 40", 5, f"{FINE}.porosity", "above 0 and at most 1"),
    (MATERIALS, "K0 2.5", "K0 (1 1 -1)", 7, f"{FINE}.K0", "must be above 0"),
    (MATERIALS, "n 2;", "n 1;", 8, f"{FINE}.retention.n", "must be above 1"),
    (
        MATERIALS,
        "Saturation 0.1",
        "WaterContent 0.4",
        6,
        f"{FINE}.residualWaterContent",
        "below the porosity",
    ),
    (MATERIALS, "mualem;", "mualem; l -5;", 9, f"{FINE}.conductivity.l", "above -4"),
    (MATERIALS, "power; exponent 3", "mualem", 16, "materials.coarse.conductivity.type", "not gardner"),
    (FLOW, "(3 0 0) (5 2 0)", "(3 0 -1) (5 2 -1)", 10, "patches.inlet.box", "selects nothing"),
    (FLOW, "(3 0 0) (5 2 0)", "(3.6 0 0) (4.4 2 0)", 10, "patches.inlet.box", "selects nothing"),
    (FLOW, "(3 0 0) (5 2 0)", "(5 2 0) (3 0 0)", 10, "patches.inlet.box", "write box (3 0 0) (5 2 0)"),
    (FLOW, "(3 0 0) (5 2 0)", "(3 0 -1) (5 2 0)", 10, "patches.inlet.box", "make it flat"),
    (FLOW, "(5 2 0); }", "(5 2 0); } all { box (0 0 0) (8 2 0); }", 10, "patches.inlet", "later patches"),
    (FLOW, "(2 0 -2) (6 2 -1)", "(2 0 1) (6 2 2)", 8, "layout.lens.box", "selects nothing"),
    (FLOW, "(2 0 -2) (6 2 -1)", "(2 0 -1.2) (6 2 -1)", 8, "layout.lens.box", "no cell centre along z"),
    (FLOW, "box (2 0 -2) (6 2 -1)", "zone lens", 8, "layout.lens.zone", "no cell zones"),
    (MATERIALS, "K0 2.5", "K0 [0 1 -1 0 0 0 0] 2.5", 7, f"{FINE}.K0", "contradicts units"),
    (MATERIALS, "K0 2.5", "K0 K0 [m/h] 2.5", 7, f"{FINE}.K0", "multiply the value by 100 "),
    (MATERIALS, "K0 2.5", "K0 [0 2 0 0 0 0 0] 2.5", 7, f"{FINE}.K0", "write [cm/h]"),
    (FLOW, "head -10.5", "head [kPa] -1", 4, "initial.head", "wrong dimensions"),
    (OPTIMISATION, "reference;", "{ fine 0.7; coarse 0.4; }", 3, "constraints.volume", "cannot sum to 1"),
    (OPTIMISATION, "reference;", "{ fine 0.5; coarse 0.4; }", 3, "constraints.volume", "cannot sum to 1"),
    (OPTIMISATION, "reference;", "{ fine 50; }", 3, "constraints.volume.fine", "at most 1"),
    (OPTIMISATION, "reference;", "{ sand 0.5; }", 3, "constraints.volume.sand", "fine, coarse"),
    (OPTIMISATION, "maximise;", "maximise; phase rian;", 2, "objective.phase", "did you mean 'rain'?"),
    (OPTIMISATION, "storedLiquid;", "outflow; patch zMin;", 2, "objective.patch", "stays closed"),
    (OPTIMISATION, "maximise;", "maximise; box (0 0 0) (8 2 1);", 2, "objective.box", "selects nothing"),
    (OPTIMISATION, "volume reference;", "dry { type storedLiquid; }", 3, "constraints.dry", "min or max"),
]


@pytest.mark.parametrize(("name", "old", "new", "line", "entry", "cure"), MISTAKES)
def test_mistake(name, old, new, line, entry, cure, tmp_path):
    message = problem(tmp_path, edited(name, old, new))
    assert message.startswith(f"{name}:{line}: {entry}: ")
    assert cure in message


@pytest.mark.parametrize("name", FILES)
def test_every_missing_semicolon_is_found_on_its_line(name, tmp_path):
    text = FILES[name]
    for index in [index for index, character in enumerate(text) if character == ";"]:
        message = problem(tmp_path, {name: text[:index] + text[index + 1 :]})
        line = text.count("\n", 0, index) + 1
        assert message.startswith(f"{name}:{line}: ")
        assert "missing semicolon" in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("numerics { steps 3;", "system/flowDict:17: numerics: this { is never closed"),
        ("}", "system/flowDict:17: this } closes nothing"),
        ("/* note", "system/flowDict:17: this comment never ends"),
        ("# note", "system/flowDict:17: a comment starts with //"),
        ('#inclde "more"', "system/flowDict:17: #inclde is not a directive; did you mean #include?"),
        ('#include "absent"', 'system/flowDict:17: the included file "absent" does not exist'),
        ('#include "."', 'system/flowDict:17: the included file "." does not exist'),
    ],
)
def test_broken_syntax(text, message, tmp_path):
    assert problem(tmp_path, flow=text).startswith(message)


def test_circular_include_is_shown_whole(tmp_path):
    files = {"system/a": '\n#include "../b"', "b": '#include "system/a"'}
    message = problem(tmp_path, files, flow='#include "a"')
    assert message.startswith("b:1: circular include (system/flowDict -> system/a -> b -> system/a)")


def test_mistake_in_an_included_file_names_that_file(tmp_path):
    message = problem(tmp_path, {"system/steps": "\n\nsteps 0;"}, flow='numerics { #include "steps" }')
    assert message.startswith("system/steps:3: numerics.steps: ")


@pytest.mark.parametrize(
    ("old", "new"),
    [("value 0.5", "value x"), ("(5 2 0)", "(5 2 -9)"), ("duration 2", "duration 0"), ("rain {", "$a; b {")],
)
def test_mistake_in_the_flow_is_not_blamed_on_the_objective(old, new, tmp_path):
    objective = "objective { type inflow; patch inlet; phase rain; }"
    assert problem(tmp_path, edited(FLOW, old, new), optimisation=objective).startswith(FLOW)


def test_all_mistakes_are_reported_at_once(tmp_path):
    files = {
        MATERIALS: FILES[MATERIALS].replace("0.4;", "4;").replace("n 2;", "n 0.5;").replace("40;", "40"),
        FLOW: FILES[FLOW].replace("-10.5", "$dry").replace("(3 0 0) (5 2 0)", "(3 0 1) (5 2 1)")
        + "numerics { solvr Picard; } probes { far (9 9 9); } layout { lens { material sand; } }",
        OPTIMISATION: FILES[OPTIMISATION].replace("reference;", "{ fine 0.9; coarse 0.9; } slope 0,3;"),
    }
    assert {message.split(": ")[1] for message in problems(tmp_path, files)} == {
        "materials.fine.porosity",
        "materials.fine.retention.n",
        "materials.coarse.K0",
        "initial.head",
        "patches.inlet.box",
        "numerics.solvr",
        "probes.far",
        "layout.lens.material",
        "constraints.volume",
        "constraints.slope",
    }


@pytest.mark.parametrize("value", ["[cm/h] 2.5", "K0 [cm h^-1] 2.5", "2.5 [cm/h]"])
def test_dimensions_that_agree_with_the_units_are_accepted(value, tmp_path):
    case = load(tmp_path, edited(MATERIALS, "K0 2.5", f"K0 {value}"))
    assert case.materials[0].conductivity_xyz == (2.5, 2.5, 2.5)


def test_exponents_are_accepted_in_si(tmp_path):
    files = edited(MATERIALS, "K0 2.5", "K0 [0 1 -1 0 0 0 0] 2.5") | edited(FLOW, "length cm; time h;", "")
    assert load(tmp_path, files).materials[0].conductivity_xyz == (2.5, 2.5, 2.5)


def test_missing_files_and_folders(tmp_path):
    files = {FLOW: None, "system/flowDict.txt": FILES[FLOW]}
    assert problem(tmp_path, files) == "system/flowDict: the file is missing; rename flowDict.txt"
    assert "not a text file" in problem(tmp_path, {FLOW: b"PK\x03\x04\x14\x00"})
    with pytest.raises(CaseError, match="foamopt new wetness --from wetness"):
        load_case(tmp_path / "wetness")
    with pytest.raises(CaseError, match="is not a case"):
        load_case(tmp_path / "system")


def test_flow_only_sets_aside_an_optimisation_that_no_longer_fits(tmp_path):
    write(tmp_path, edited(OPTIMISATION, "(fine coarse)", "(A B)"))
    case = load_case(tmp_path, flow_only=True)
    assert case.optimisation is None
    assert "there is no material 'A'" in case.warnings[0]
    assert load_case(write(tmp_path), flow_only=True).optimisation.materials == ("fine", "coarse")


DOUBLING = range(1, 60)
PAST_LIMITS = {
    "cells": "domain { cells (1000 1000 1000); }",
    "cells along an axis": "domain { cells (1 1 2); subdivide { zMax (1000000 1000000); } }",
    "steps": "numerics { steps 1500000; }",
    "short steps": "numerics { maxDeltaT 1e-9; }",
    "braces": "_a {" * 5000,
    "brackets": "_a " + "(" * 5000,
    "lists that double": "_0 (1 1);" + "".join(f"_{n} ($_{n - 1} $_{n - 1});" for n in DOUBLING),
    "dictionaries that double": "_0 { a ("
    + "1 " * 500
    + "); }"
    + "".join(f"_{n} {{ a {{ $_{n - 1}; }} b {{ $_{n - 1}; }} }}" for n in DOUBLING),
    "nesting by macros": "_0 { }" + "".join(f"_{n} {{ a {{ $_{n - 1}; }} }}" for n in range(1, 200)),
    "includes": '#include "empty"\n' * (limits.INCLUDES + 1),
    "formula": "_a #eval{" + "1+" * 2000 + "1};",
    "regions": "layout {" + "".join(f"r{n} {{}}" for n in range(limits.NAMED_ENTRIES + 1)) + "}",
}


@pytest.mark.parametrize("what", PAST_LIMITS)
def test_input_past_a_limit_is_refused(what, tmp_path):
    assert "limit" in problems(tmp_path, {"system/empty": ""}, flow=PAST_LIMITS[what])[0]


def test_huge_file_is_refused(tmp_path):
    with (write(tmp_path) / FLOW).open("ab") as file:
        file.truncate(10 * limits.FILE_BYTES)
    with pytest.raises(CaseError, match="larger than the limit of 32 MB"):
        load_case(tmp_path)


def test_a_hundred_million_cells_are_within_the_limits(tmp_path):
    assert load(tmp_path, flow="domain { cells (1000 250 400); }").domain.cells == (1000, 250, 400)
