"""The code depends on itself only as the tables of docs/architecture.md say."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PYTHON, CPP = "foamopt/", "foam_solvers/richards/"


def layers(package):
    """The row of each part, counted from the top."""
    table = (ROOT / "docs/architecture.md").read_text().split(f"| part of `{package}` |")[1].split("\n\n")[0]
    cells = [line.split("|")[1] for line in table.splitlines()[2:]]
    return {part.rstrip("/"): row for row, cell in enumerate(cells) for part in re.findall("`(.*?)`", cell)}


def imports():
    """The modules that each module imports, within functions too."""
    files = {path.relative_to(ROOT / PYTHON) for path in (ROOT / PYTHON).rglob("*.py")}
    by_name = {".".join(["foamopt", *f.with_suffix("").parts]).removesuffix(".__init__"): f for f in files}
    graph = {file: set() for file in files}
    for file in files:
        for node in ast.walk(ast.parse((ROOT / PYTHON / file).read_text())):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                assert not getattr(node, "level", 0), f"{file} has a relative import"
                module = getattr(node, "module", alias.name)
                graph[file] |= {by_name.get(f"{module}.{alias.name}") or by_name.get(module)} - {None}
    return graph


def includes():
    paths = [path for path in (ROOT / CPP).rglob("*.[CH]") if "lnInclude" not in path.parts]
    by_name = {path.name: path.relative_to(ROOT / CPP) for path in paths}
    assert len(by_name) == len(paths), "wmake puts all files in one folder, so their names must differ"
    return {
        by_name[path.name]: {by_name.get(name) for name in re.findall('#include "(.*)"', path.read_text())}
        - {None}
        for path in paths
    }


@pytest.mark.parametrize(("package", "find"), [(PYTHON, imports), (CPP, includes)])
def test_dependencies_point_down_and_form_no_circle(package, find):
    rows, graph = layers(package), find()
    assert set(rows) == {file.parts[0] for file in graph}
    upwards = [
        f"{file} -> {used}"
        for file in graph
        for used in graph[file]
        if rows[used.parts[0]] < rows[file.parts[0]]
    ]
    assert upwards == []
    TopologicalSorter(graph).prepare()


def test_no_command_imports_another():
    pairs = [(file, used) for file, all_used in imports().items() for used in all_used]
    among = [(a, b) for a, b in pairs if a.parts[0] == b.parts[0] == "commands"]
    assert among
    assert [(a, b) for a, b in among if a.parts[1] != b.parts[1]] == []
