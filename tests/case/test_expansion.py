"""Includes, macros, #eval and --set, against OpenFOAM's own foamDictionary."""

import pytest
from case.small_case import FILES, FLOW, MATERIALS, edited, load, meaning, openfoam, problem, write

from foamopt import load_case
from foamopt.dictionary.expand import expand
from foamopt.dictionary.values import parse
from foamopt.reading.problems import Report

DICTIONARIES = [
    "a 1; b { a 2; c $a; d $:a; e $..a; f ${../a}; g ${/a}; h $^a; i $.a; }",
    "a { x 1; y { z 3; } } b $a.y.z; c { e ${/a/y/z}; f $:a.y.z; g ${:a.x}; }",
    "a { x 1; } c { $a; x 2; } d { x 5; y 1; $a; } e { $a }",
    "a { x 1; y { p 1; } } b 2; a { z 1; y { q 2; } x 3; } b 4; c 1;",
    "a { x 1; } a 2; b 1; b { x 2; }",
    '"h.*" { a 1; } "(h|k)" { a 2; } b { $h; } c { $hFinal; }',
    "x 7; a { x 1; } a { y $x; }",
    "A { r { type v; n 2; } } B { $A; r { n 3; } }",
    "a 1; b $a; a 2; c $a; a #eval{ $a * 10 };",
    "n a; a 5; b ${${n}}; c ${$n};",
    "v (1 2 3); w ($v 0); corners $v $v; depth 2; low (0 0 -$depth);",
    'x 1; y 2; z 3; p1 1; p2 1; x 4;\n#remove y\n#remove ( "p.*" )\n#default z 9; #default k 9;',
    "w { a 1; } #overwrite w { b 1; }",
    "a 1;\n#inputMode protect\na 2; b 1;\n#inputMode merge\nb 2;",
    'a -3; b #eval{ $a/2 + pi() }; c #eval "7/2"; d #eval #{ 2-$a #}; e (#eval{1+1} 2 #eval{round(2.5)});',
    "a 1; b #eval{ $a > 0 ? 2 : 3 }; c #eval{ 1 + ($a < 0 ? 1 : ($a == 1 && $a != 2 ? 5 : 6)) };",
    "a #eval{ vector(1, 2/3, -7 % 3) }; b #eval{ pow(2, 0.5) * max(sin(degToRad(30)), 0.1) + mag(-2) };",
    "a #eval{ floor(2.7) + ceil(0.1) + log10(1e3) + atan2(1, 2) + sqr(3) + exp(-1) /* more */ };",
    "a 1;\n#if $a\nb 1;\n#else\nb 2;\n#endif\n#ifeq $a 2\nc 1;\n#elif on\nc 2;\n#else\nc 3;\n#endif\n",
    "#if false\n#if true\na 1;\n#else\na 2;\n#endif\n#else\n#if true\na 3;\n#endif\n#endif\n",
    'k 2; inner { #include "parts/outer" } #includeIfPresent "absent"\n#sinclude "parts/leaf"\n',
    'k 3; #include "<case>/parts/leaf"\nlist ( #include "parts/numbers" );',
]
PARTS = {
    "parts/outer": 'FoamFile { version 2.0; format ascii; class dictionary; }\n#include "leaf"\nm $k;',
    "parts/leaf": "leaf $k;",
    "parts/numbers": "1 2 3\n",
}


def contents(path):
    report = Report()
    dictionary = expand(path, path.parent, report)
    assert not report.errors
    found = [(entry.path, parse(entry)) for entry in dictionary.walk() if isinstance(entry.value, list)]
    return [(path, rounded(value)) for path, value in found if "FoamFile" not in path]


def rounded(value):
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return round(value, 12) if isinstance(value, float) else value


@pytest.mark.parametrize("text", DICTIONARIES)
def test_expansion_agrees_with_openfoam(text, tmp_path):
    write(tmp_path, PARTS | {"ours": text + "\n"})
    theirs = openfoam(tmp_path, "foamDictionary", "-expand", "-precision", "17", "ours")
    assert "$" not in theirs and "#" not in theirs
    (tmp_path / "theirs").write_text(theirs)
    assert contents(tmp_path / "ours") == contents(tmp_path / "theirs") != []


WITH_VARIABLES = "height 4; _spare 1;\n" + FILES[FLOW].replace("(0 0 -4)", "(0 0 -$height)")


def test_variables_are_not_unknown_entries(tmp_path):
    case = load(tmp_path / "a", {FLOW: WITH_VARIABLES})
    assert (meaning(case), case.warnings) == (meaning(load(tmp_path / "b")), ())


def test_variables_survive_foam_dictionary_but_added_mistakes_do_not(tmp_path):
    expected = load(tmp_path, {FLOW: WITH_VARIABLES}, "flowDict.gravity=off")
    openfoam(tmp_path, "foamDictionary", "-entry", "gravity", "-set", "off", FLOW)
    case = load_case(tmp_path)
    assert meaning(case) == meaning(expected)
    assert ["height: not used" in warning for warning in case.warnings] == [True]
    openfoam(tmp_path, "foamDictionary", "-entry", "colour", "-set", "blue", FLOW)
    assert "colour: unknown entry" in problem(tmp_path, {FLOW: (tmp_path / FLOW).read_text()})


def test_set_changes_adds_and_replaces_entries(tmp_path):
    overrides = [
        "flowDict.phases.rain.duration=3",
        "flowDict.numerics.solver=Picard",
        "flowDict/domain/cells=(8 2 8);",
        "flowDict.phases.rest={ duration 1; boundary { zMin { type seepage; } } }",
        "flowDict.phases.rest2.duration=#eval{ 2*4 }",
        "materialProperties.materials.coarse.K0=(1 2 3)",
    ]
    typed = """
        domain { cells (8 2 8); }  numerics { solver Picard; }
        phases { rain { duration 3; } rest { duration 1; boundary { zMin { type seepage; } } } }
        phases { rest2 { duration 8; } }"""
    expected = load(tmp_path / "typed", edited(MATERIALS, "K0 40", "K0 (1 2 3)"), flow=typed)
    assert meaning(load(tmp_path / "set", None, *overrides)) == meaning(expected)
    assert (tmp_path / "set" / FLOW).read_text() == FILES[FLOW]


def test_set_from_python_takes_plain_values(tmp_path):
    overrides = {
        "flowDict.gravity": False,
        "flowDict.domain.cells": (8, 4, 4),
        "flowDict.initial": {"head": -2},
    }
    case = load_case(write(tmp_path), overrides)
    flow = case.load_cases[0]
    assert (flow.gravity, case.domain.cells, flow.initial.value) == (False, (8, 4, 4), -2)


def test_set_reaches_the_macros_below_it(tmp_path):
    case = load(tmp_path, {FLOW: WITH_VARIABLES}, "flowDict.height=#eval{ 2*4 }")
    assert case.domain.box.min == (0, 0, -8)
    assert case.settings["flowDict"]["domain"]["min"] == [0, 0, -8]


def test_set_displaces_an_alternative_and_the_entries_of_another_type(tmp_path):
    overrides = ["flowDict.initial.waterTable=-3", "flowDict.phases.rain.boundary.inlet.type=seepage"]
    flow = load(tmp_path, None, *overrides).load_cases[0]
    assert (flow.initial.type, flow.initial.value) == ("waterTable", -3)
    assert [(b.type, b.value) for b in flow.phases[0].boundaries] == [("seepage", None)]


@pytest.mark.parametrize(
    ("override", "cure"),
    [
        ("flowDict.gravity", "write dictionary.entry=value"),
        ("flowDict..gravity=on", "write dictionary.entry=value"),
        ("flowdict.gravity=on", "did you mean 'flowDict'?"),
        ("flowDict.phases.rain.duraton=3", "did you mean 'duration'?"),
        ("flowDict.phases.rainn.duration=3", "did you mean 'rain'?"),
        ("flowDict.phases.rain.duration=-3", "must be above 0"),
        ("flowDict.gravity=on; colour blue", "one value for each --set"),
        ('flowDict.gravity="on', "never ends"),
    ],
)
def test_wrong_set(override, cure, tmp_path):
    message = problem(tmp_path, None, override)
    assert message.startswith("--set flow")
    assert cure in message
