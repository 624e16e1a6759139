"""A dictionary means the same however it was typed and saved."""

import re

import pytest
from case.small_case import FILES, FLOW, OPTIMISATION, edited, load, meaning, problem

HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object x; }\n"
COMMENT = "// Sättigung in cm³, 20 °C\n"

HABITS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: (COMMENT + text).encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page 1252": lambda text: (COMMENT + text.replace("-", "\u2013").replace(" ", "\xa0")).encode(
        "cp1252"
    ),
    "code page 1251": lambda text: ("// Насыщенность\n" + text).encode("cp1251"),
    "CRLF": lambda text: (COMMENT + text).replace("\n", "\r\n"),
    "CR": lambda text: (COMMENT + text).replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0"),
    "zero-width spaces": lambda text: text.replace(";", "\u200b;"),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "maximize": lambda text: text.replace("maximise", "maximize"),
    "true": lambda text: text.replace("gravity on", "gravity true"),
    "yes": lambda text: text.replace("gravity on", "gravity Yes"),
    "keyword against its bracket": lambda text: re.sub(r" +([({])", r"\1", text),
    "one line": lambda text: text.replace("\n", " "),
    "a line for each token": lambda text: text.replace(" ", "\n"),
    "header": lambda text: HEADER + text,
    "comments": lambda text: text.replace(";", "/* ; #calc */;// } $none\n"),
    "semicolons after braces": lambda text: text.replace("}", "};"),
    "other number forms": lambda text: (
        text.replace(" 0.", " +.").replace("40", "4E+1").replace("8 2 4", "8. 2 4")
    ),
    "list with its length": lambda text: text.replace("(fine coarse)", "2(fine coarse)"),
    "quoted words": lambda text: text.replace("default fine", "default \u201cfine\u201d"),
    "uniform": lambda text: text.replace("value 0.5", "value uniform 0.5"),
}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return meaning(load(tmp_path_factory.mktemp("plain")))


@pytest.mark.parametrize("habit", HABITS)
def test_habit_changes_nothing(habit, expected, tmp_path):
    files = {name: HABITS[habit](text) for name, text in FILES.items()}
    assert files != FILES
    assert meaning(load(tmp_path, files)) == expected


@pytest.mark.parametrize("habit", HABITS)
def test_habit_changes_nothing_in_included_files(habit, expected, tmp_path):
    files = {f"{name} \u2013 é": HABITS[habit](text) for name, text in FILES.items()}
    files |= {name: f'#include "{name.partition("/")[2]} \u2013 é"' for name in FILES}
    assert meaning(load(tmp_path / "Übung à deux", files)) == expected


def test_american_spelling_of_keys_and_of_the_file(tmp_path):
    text = FILES[OPTIMISATION] + "optimizer { type slp; }"
    files = {OPTIMISATION: None, "system/optimizationDict": text}
    optimiser = load(tmp_path, files, "optimizationDict.optimiser.maxIterations=7").optimisation.optimiser
    assert (optimiser.type, optimiser.max_iterations) == ("SLP", 7)


@pytest.mark.parametrize("word", ["off", "no", "false", "0"])
def test_words_for_off(word, tmp_path):
    assert load(tmp_path, edited(FLOW, "gravity on", f"gravity {word}")).load_cases[0].gravity is False


def test_lines_are_counted_alike_in_any_encoding(tmp_path):
    text = FILES[FLOW].replace("duration 6", "duration -6").replace("\n", "\r\n")
    assert problem(tmp_path, {FLOW: text.encode("utf-16")}).startswith("system/flowDict:14: ")
