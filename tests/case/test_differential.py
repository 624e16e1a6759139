"""Seeded random dictionaries: each has the values that foamDictionary gives it, or is refused."""

import random
import subprocess

import pytest
from case.small_case import openfoam

from foamopt.dictionary.expand import expand
from foamopt.dictionary.values import parse
from foamopt.reading.problems import Report

NUMBERS = ["0", "1", "2", "-3", "0.4", "0.6", "-0.5", "2.5", "-1.5", "1e-3", "$n0", "$n1", "$n2"]
WORDS = ["abc", "abd", '"abc"', '"a.*"', '"ab(c|x)"', '"x.*"', "$w", "1", "1.0", '"1"']
SWITCHES = ["on", "off", "yes", "no", "true", "false", "none", "any", "y", "f", "Off", "FALSE", "nonsense"]
KEYS = ["p1", "p2", "q", "pXq"]


class Writer(random.Random):
    def number(self, depth=2):
        if not depth or self.random() < 0.2:
            return self.choice(NUMBERS)
        a, b = self.number(depth - 1), self.number(depth - 1)
        one = self.choice(
            ["sign", "pos", "pos0", "neg", "neg0", "round", "floor", "ceil", "mag", "sqr", "sin"]
        )
        return self.choice(
            [
                f"{one}({a})",
                f"{one}({a})",
                f"{a} {self.choice('+-*')} {b}",
                f"({a}) {self.choice('/%')} 1.5",
                f"{self.choice(['min', 'max'])}({a}, {b})",
                f"({self.condition(depth - 1)} ? {a} : {b})",
            ]
        )

    def condition(self, depth=1):
        test = f"{self.number(depth)} {self.choice(['<', '<=', '>', '>=', '==', '!='])} {self.number(0)}"
        truth = f"bool({self.number(0)})"
        return self.choice([test, f"!({test})", f"{test} && {truth}", f"{truth} || {test}"])

    def statement(self, depth=2):
        key = self.choice(KEYS)
        forms = [
            lambda: f"{key} #eval{{ {self.number()} }};",
            lambda: f"{key} #eval{{ {self.number()} }};",
            lambda: f"{key} ({self.choice(NUMBERS)} {self.choice(NUMBERS)});",
            lambda: f"{key} 3{{{self.choice(NUMBERS)}}};",
            lambda: f"#{self.choice(['default', 'overwrite', 'merge'])} {key} {self.choice(NUMBERS)};",
            lambda: "#remove " + self.choice([key, '"p.*"', '"p.q"', '"(q|p1)"', '"p"', f'({key} "q.*")']),
        ]
        if depth:
            truth = self.choice([*NUMBERS, *SWITCHES, f"#eval{{ {self.condition()} }}"])
            test = self.choice([f"#if {truth}", f"#ifeq {self.choice(WORDS)} {self.choice(WORDS)}"])
            forms += 2 * [
                lambda: f"{self.choice(['p', 'r'])} {{ q 7;\n{self.statement(depth - 1)}\n}}",
                lambda: f"{test}\n{self.statement(0)}\n#else\n{self.statement(0)}\n#endif",
            ]
        return self.choice(forms)()

    def dictionary(self):
        variables = "".join(f"n{i} {self.choice(NUMBERS[:10])}; " for i in range(3))
        return f"{variables} w abc;\n" + "".join(f"{self.statement()}\n" for _ in range(8))


def read(path, text):
    """The values by their paths, or the errors."""
    path.write_text(text + "\n")
    report = Report()
    entries = [e for e in expand(path, path.parent, report).walk() if isinstance(e.value, list)]
    return list(report.errors) or {entry.path: rounded(parse(entry)) for entry in entries}


def rounded(value):
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return value if isinstance(value, str) else round(value, 12)


@pytest.mark.parametrize("seed", range(4))
def test_random_dictionaries(seed, tmp_path):
    writer, compared = Writer(seed), 0
    for _ in range(30):
        text = writer.dictionary()
        ours = read(tmp_path / "ours", text)
        try:
            theirs = openfoam(tmp_path, "foamDictionary", "-expand", "-precision", "17", "ours")
        except subprocess.CalledProcessError as failure:
            assert "true/false" not in failure.stderr or "is not a switch" in ours[0], text
            continue
        expected = read(tmp_path / "theirs", theirs[theirs.index("/*-") :])  # after any warning
        assert ours == expected, text
        compared += 1
    assert compared >= 15


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a 2; b 3{$a};", [[2, 2, 2]]),
        ("b (2{(1 2)});", [[[[1, 2], [1, 2]]]]),
        ('#message "Using ${type:-default}"\nb 1;', [1]),
        ('a { c 1; } b 1;\n#remove "a/c"', [1]),
    ],
)
def test_forms_that_foam_dictionary_leaves_to_their_reader(text, values, tmp_path):
    assert read(tmp_path / "dictionary", text)["b",] == values


@pytest.mark.parametrize(
    ("text", "construct"),
    [
        ("#if Off\na 1;\n#endif", "#if: Off is not a switch"),
        ('#if "on"\na 1;\n#endif', "is not a switch"),
        ("a { b 1; }\n#remove a.b", '#remove "a/b"'),
        ("a #eval{ pos() };", "pos() takes 1"),
        ("v (1 2 3); a #eval{ 2*$[(vector) v] };", "$[(vector) a] is not supported"),
    ],
)
def test_a_refusal_names_the_construct(text, construct, tmp_path):
    assert construct in read(tmp_path / "dictionary", text)[0]
