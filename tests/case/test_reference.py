"""docs/dictionaries.md says what the code does."""

import re
from pathlib import Path

import pytest
from case.small_case import load

from foamopt.case import schema
from foamopt.case.kinds import Choice, OrOff
from foamopt.case.model import SIDES
from foamopt.case.sections import REQUIRED, Key, Section, Typed
from foamopt.commands.new import bundled_cases
from foamopt.dictionary import formula
from foamopt.reading import limits

PAGE = (Path(__file__).parents[2] / "docs/dictionaries.md").read_text(encoding="utf-8")
PARTS = dict(re.findall(r"^#+ (.*)\n((?:(?!#+ ).*\n)*)", PAGE, re.MULTILINE))
OBJECTIVE = next(key.kind for key in schema.OPTIMISATION_DICT.keys if key.name == "objective")
TABLES = {
    "materialProperties": schema.MATERIAL_PROPERTIES,
    "Material": schema.MATERIAL,
    "Retention laws": schema.RETENTION,
    "Conductivity laws": schema.CONDUCTIVITY,
    "flowDict": schema.FLOW_DICT,
    "Boundary conditions": schema.BOUNDARY,
    "Roots": schema.ROOTS,
    "Numerics": schema.NUMERICS,
    "Load cases": schema.LOAD_CASE,
    "optimisationDict": schema.OPTIMISATION_DICT,
    "Objective": OBJECTIVE,
    "Function constraints": schema.CONSTRAINTS.each,
}


def rows(heading):
    lines = [line for line in PARTS[heading].splitlines() if line.startswith("|")][2:]
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def quoted(text):
    return re.findall("`(.*?)`", text)


def documented(heading):
    """The default and the meaning of each entry; the entries of a type are written type.entry."""
    found, types = {}, []
    for *names, default, meaning in rows(heading):
        types = (quoted(names[0]) or types) if len(names) == 2 else [None]
        for parts in ([kind, *quoted(names[-1])] for kind in types):
            found[".".join(filter(None, parts))] = default, meaning
    return found


def declared(kind):
    """The same from the schema, down to the dictionaries that have a table of their own."""
    if isinstance(kind, Typed):
        types = dict.fromkeys(kind.types)
        return types | {f"{name}.{key.name}": key for name in types for key in kind.types[name].keys}
    found = {}
    for key in [
        *kind.keys,
        *([Key("<name>", kind.each, REQUIRED if kind.needs_one else None)] if kind.each else []),
    ]:
        name = "<side>" if key.name in SIDES else key.name
        inner = key.kind.kind if isinstance(key.kind, OrOff) else key.kind
        if isinstance(inner, Section | Typed) and not any(inner is table for table in TABLES.values()):
            for path, leaf in declared(inner).items():
                found[f"{name}.{path}"] = key if isinstance(key.kind, OrOff) else leaf
        else:
            found[name] = key
    return found


@pytest.mark.parametrize("heading", TABLES)
def test_every_entry_is_listed_with_its_default(heading):
    page, code = documented(heading), declared(TABLES[heading])
    if heading == "Load cases":
        assert all(f"`{key.name}`" in PARTS[heading] for key in schema.FLOW.keys)
        code = {name: key for name, key in code.items() if name not in declared(schema.FLOW)}
    if heading == "Function constraints":
        code = {name: key for name, key in code.items() if name not in declared(OBJECTIVE)}
    assert {name for name in page if code.get(name, True)} == {name for name in code if code[name]}
    assert {name.partition(".")[0] for name in code} <= {name.partition(".")[0] for name in page}
    for name, key in code.items():
        if key:
            check_row(name, key, *page[name])


def check_row(name, key, default, meaning):
    assert (default == "required") == (key.default is REQUIRED), name
    if key.default is REQUIRED or key.default in (None, {}):
        assert not quoted(default), name
    elif isinstance(key.default, bool):
        assert quoted(default) == ["on" if key.default else "off"], name
    else:
        assert [type(key.default)(text) for text in quoted(default)] == [key.default], name
    if isinstance(key.kind, Choice):
        assert set(key.kind.words) <= set(quoted(default + meaning)), name


def test_the_examples_form_a_case(tmp_path):
    files = {name: PARTS[Path(name).name].split("```")[1] for name in schema.DICTIONARIES}
    case = load(tmp_path, files)
    assert case.warnings == ()
    assert [len(phase.boundaries) for phase in case.load_cases[1].phases] == [1, 2]


def test_limits():
    names = "CELLS CELLS_ALONG_AXIS STEPS FILE_BYTES TABLE_ROWS TOKENS INCLUDES NESTING NAMED_ENTRIES"
    values = [getattr(limits, name) for name in f"{names} FORMULA_LENGTH NAME_LENGTH WRITTEN_TIMES".split()]
    assert [row[1] for row in rows("Limits")] == [f"{value:,}" for value in values]


def test_functions_and_bundled_cases():
    assert {*formula.FUNCTIONS, *formula.OWN_FUNCTIONS} <= set(quoted(PARTS["Formulas"].replace("\n", " ")))
    assert sorted(name for row in rows("Bundled cases") for name in quoted(row[0])) == bundled_cases()
