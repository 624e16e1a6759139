"""Whatever is done to a dictionary, it either loads or gives a case error."""

import json
import random
import re

import pytest
from case.small_case import FILES, FLOW, MATERIALS, OPTIMISATION, write

from foamopt import load_case
from foamopt.errors import CaseError

RICH = {
    MATERIALS: FILES[MATERIALS]
    + """materials { measured { $:materials.coarse; K0 [cm/h] (1 2 3); residualWaterContent 0.03;
        retention { type table; values ((-100 0.2) (-1 0.9) (0 1)); } } }""",
    FLOW: 'depth 4; #include "more"\n'
    + FILES[FLOW].replace("(0 0 -4)", "(0 0 -$depth)")
    + """domain { symmetry (y); subdivide { zMax (2 2); } }
        layout { base { material measured; box (0 0 -4) (8 2 -3); fixed yes; } }
        phases { rest { boundary { "xM.*" { type head; profile "sin(z) * $depth"; }
            zMin { type waterLevel; file "level.csv"; columns (1 2); above closed; } } } }
        loadCases { a { weight 0.25; initial { waterTable #eval{ -$depth/2 }; } }
            b { numerics { steps 3; } } }""",
    OPTIMISATION: FILES[OPTIMISATION]
    + """constraints { volume { fine 0.5; } grayness auto; out { type outflow; patch zMin; max 1; } }
        optimiser { type SLP; options { "a b" 1; } }""",
    "system/more": "#if true\nnumerics { solver Picard; }\n#else\n_x 1;\n#endif\n#remove _x\n",
    "system/fvSolution": 't 1e-6; solvers { "h.*" { tolerance $t; list (a { b 1; }); } }',
    "level.csv": 'time;level\n0;"-3,5"\n1;-3\n2;-2,5\n',
}
MARKS = '{ } ( ) ; [ ] " , $ # / * - . \\ \x00 \ufeff é \U0001f4a7 #{ #} /* // () {} "" 3('
MACROS = "$x $.. $: ${ ${{1}} ${} $depth $domain $phases"
DIRECTIVES = "#eval #include #calc #remove #if #else #endif #ifeq #default #inputMode"
NUMBERS = "0 -1 1 0.5 1e30 1e-320 1e999 99999999999999999999 nan"
WORDS = 'on off table uniform type default FoamFile [m] _x "flowDict" "more" "~nobody/x" "(["'
PIECES = [*f"{MARKS} {MACROS} {DIRECTIVES} {NUMBERS} {WORDS}".split(), "(1 2 3)", "((0 1))", "{ a 1; }", "\n"]


def mutate_gently(text, chance):
    """The syntax stays right, so that the checks of meaning are reached."""
    numbers = [*NUMBERS.split()[:5], "2", "-2", "8", "0.999999", "1e-30"]
    pattern, choices = chance.choice(
        [
            (r"-?\b[0-9][0-9.]*", numbers),
            (r"-?\b[0-9][0-9.]*", numbers),
            (r"\b[a-zA-Z]\w+", re.findall(r"\b[a-zA-Z]\w+", text)),
            (r"(?<![\w$.:])\w+ [^;{}]*;|\w+ \{[^{}]*\}|.$", ["", *re.findall(r"\b\w+ [^;{}]*;", text)]),
        ]
    )
    found = chance.choice(list(re.finditer(pattern, text)) or [re.search("$", text)])
    return text[: found.start()] + chance.choice(choices) + text[found.end() :]


def mutate(text, chance):
    tokens = re.findall(r'\s+|"[^"]*"|[\w.$#-]+|.', text)
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        solid = [index for index, token in enumerate(tokens) if token.strip()] or [0]
        here, there = chance.choice(solid), chance.choice(solid)
        piece = chance.choice(PIECES)
        choices = [
            "",
            piece,
            piece,
            f"{piece} {tokens[here]}",
            tokens[here] + piece,
            tokens[there],
            tokens[here][1:],
        ]
        tokens[here] = chance.choice(choices)
        if chance.random() < 0.1:
            tokens[here + 1 : here + chance.randrange(30)] = []
    return "".join(tokens)


@pytest.mark.parametrize("seed", range(4))
def test_mutated_case_loads_or_gives_a_case_error(seed, tmp_path):
    assert len(load_case(write(tmp_path, RICH)).load_cases) == 2
    chance, loaded = random.Random(seed), []
    for _ in range(100):
        name = chance.choice([*RICH, FLOW, FLOW])
        overrides = [mutate("flowDict.phases.rain.duration=3", chance)] if chance.random() < 0.1 else []
        (tmp_path / name).write_text(chance.choice([mutate, mutate_gently])(RICH[name], chance))
        try:
            json.dumps(load_case(tmp_path, overrides).settings, allow_nan=False)
            loaded.append(True)
        except CaseError as error:
            assert error.problems
            assert all(re.match(r"(system|constant|level|--set |Reading stopped)", p) for p in error.problems)
            loaded.append(False)
        (tmp_path / name).write_text(RICH[name])
    assert set(loaded) == {True, False}
