"""Reads the folder of a HYDRUS-1D project, and renders the files of the same case."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from foamopt.errors import CaseError, InputError
from foamopt.hydrus.atmosphere import read_atmosphere
from foamopt.hydrus.column import Column, Table, column_of, shortest_table, water_contents
from foamopt.hydrus.lines import Lines
from foamopt.hydrus.nodes import Nodes, read_nodes
from foamopt.hydrus.phases import Phase, phases_of
from foamopt.hydrus.refusals import unsupported
from foamopt.hydrus.roots import Roots, read_roots
from foamopt.hydrus.selector import Selector, read_selector
from foamopt.reading.problems import Report, Where, shorten
from foamopt.templating import render

_RECORDS = "records.csv"


@dataclass(frozen=True)
class Project:
    selector: Selector
    nodes: Nodes
    column: Column
    start: Table  # of water contents with InitCond, and else of heads
    roots: Roots | None
    phases: list[Phase]
    warnings: list[str]


def read_project(folder: Path) -> Project:
    """Read a project. The CaseError names all that cannot be imported, as far as the files can be read."""
    report = Report()
    with report.part(Where(str(folder))):
        lines = _open(folder, "SELECTOR.IN")
        for options in _named(folder, "OPTIONS.IN"):
            report.error(Where(options.name), unsupported("special options", "move this file away"))
        selector = read_selector(lines, report)
        nodes = read_nodes(_open(folder, "PROFILE.DAT"), len(selector.soils), report)
        with report.part(nodes.where):
            column = column_of(nodes, report)
            if selector.top["InitCond"]:
                start = water_contents(nodes, column, selector.soils, report)
            else:
                start = shortest_table(nodes.z, nodes.start)
        with report.part(Where(lines.name)):
            roots = read_roots(lines, selector, nodes, report)
        atmosphere = (
            read_atmosphere(_open(folder, "ATMOSPH.IN"), selector, report) if selector.has_records else None
        )
        phases = phases_of(selector, nodes, atmosphere, report)
    if report.errors:
        raise CaseError(*report.errors)
    return Project(selector, nodes, column, start, roots, phases, list(report.warnings))


def case_files(project: Project, *, with_csv: bool) -> dict[str, str]:
    """Return the text of each file by its path in the case.

    The records go into a CSV file, or else into flowDict. They always do that where there are several phases.
    """
    selector = project.selector
    columns = _varying(project) if with_csv and len(project.phases) == 1 else {}
    time = f"time ({selector.units.time})"
    cosine = selector.geometry["CosAlpha"]
    context = {
        **vars(project),
        "title": shorten(re.sub(r"[^\w .,:()+-]", " ", selector.heading), 100).strip(),
        "down": (math.sqrt(1 - cosine**2), 0, -cosine),
        "zip": zip,
        "file": _RECORDS,
        "time_column": time,
        "columns": {name.partition(" (")[0]: name for name in columns},
    }
    files = {
        path: render(f"hydrus/{Path(path).name}", **context)
        for path in ("constant/materialProperties", "system/flowDict")
    }
    if columns:
        # The last row marks the end, and repeats the one before it.
        rows = zip(
            project.phases[0].times, *([*values, values[-1]] for values in columns.values()), strict=True
        )
        lines = [",".join([time, *columns]), *(",".join(f"{cell + 0:.15g}" for cell in row) for row in rows)]
        files[_RECORDS] = "\n".join(lines) + "\n"
    return files


def _varying(project: Project) -> dict[str, list[float]]:
    """Return the series that are not constant, by their headers."""
    phase, units = project.phases[0], project.selector.units
    unit = {"head": units.length, "flux": units.name((1, -1))}
    series = {
        f"top {phase.top.type} ({unit[phase.top.type]})": phase.top_values,
        f"bottom {phase.bottom.type} ({unit.get(phase.bottom.type)})": phase.bottom_values,
        f"transpiration ({unit['flux']})": phase.transpiration if project.roots else [],
    }
    return {header: values for header, values in series.items() if len(set(values)) > 1}


def _named(folder: Path, name: str) -> list[Path]:
    """Find a file in any letter case, as Windows does."""
    try:
        return sorted(path for path in folder.iterdir() if path.name.upper() == name)
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from error


def _open(folder: Path, name: str) -> Lines:
    if not (found := _named(folder, name)):
        raise InputError(
            f"{folder} has no {name}. Give the folder of a HYDRUS-1D project, which lies beside its .h1d "
            "file; projects of HYDRUS 2D/3D cannot be imported."
        )
    if len(found) > 1:
        raise InputError(
            f"{folder} has both {found[0].name} and {found[1].name}; remove the one that is stale."
        )
    return Lines(found[0])
