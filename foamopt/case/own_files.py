"""The files that a case brings in place of rendered ones. OpenFOAM will read them, so they are screened."""

from __future__ import annotations

import math
import re
from pathlib import Path

from foamopt.dictionary.expand import expand
from foamopt.dictionary.tokens import Source, Token, scan
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Where, runs_code, shorten
from foamopt.reading.text import is_file, plain, read_text

BLOCK_MESH = "system/blockMeshDict"
OWN_FILES = (
    BLOCK_MESH,
    "system/controlDict",
    "system/decomposeParDict",
    "system/fvSchemes",
    "system/fvSolution",
)

_LOADS_CODE = re.compile(r"libs|\w*Libs|code|code[A-Z]\w*|InfoSwitches|OptimisationSwitches")
# OpenFOAM takes a quoted "#calc" for the directive, and expands macros in some strings.
_RUNS_CODE = re.compile(r"coded|\w*Coded|systemCall$|[#$]|.*\$[{\w]", re.DOTALL)


def read_own_files(folder: Path, report: Report, allow_code: bool) -> dict[str, str]:
    """Each is expanded here, so that OpenFOAM sees just what has been screened, and no directive or macro."""
    texts = {}
    for name in OWN_FILES:
        if is_file(path := folder / name):
            before = len(report.errors)
            dictionary = expand(path, folder, report, native=True, allow_code=allow_code)
            for entry in dictionary.walk():
                with report.part(entry.where):
                    if not allow_code:
                        _screen(entry)
                    if entry.path == ("blocks",):
                        _check_cells(entry)
            if len(report.errors) == before:
                header = {key: entry for key, entry in dictionary.entries.items() if key == "FoamFile"}
                dictionary.entries = header | dictionary.entries  # OpenFOAM wants it first
                texts[name] = _as_written(path) or dictionary.text()
    for name in ("0", "system/richardsDict"):
        if (folder / name).exists():
            report.warn(Where(name), "is not used, as it is made from system/flowDict; remove it")
    return texts


def _as_written(path: Path) -> str | None:
    """The text with its comments, if there is nothing in it to expand, to mend or to hide."""
    text = plain(read_text(path))
    tokens = scan(text, Source(path.name, path), native=True)
    for token in tokens:
        is_glued = token.kind == "word" and text[token.end : token.end + 1] == "("
        if is_glued or _RUNS_CODE.match(token.unquoted) or _LOADS_CODE.fullmatch(token.unquoted):
            return None
    return None if "#" in text or "$" in text else text


def _screen(entry: Entry) -> None:
    value = entry.value
    if _LOADS_CODE.fullmatch(entry.name):
        raise Invalid(runs_code(entry.name))
    if entry.name == "functions" and (value.entries if isinstance(value, Dictionary) else value[2:]):
        raise Invalid(runs_code("a function object"))
    tokens = [] if isinstance(value, Dictionary) else [item for item in value if isinstance(item, Token)]
    for token in [entry.key, *tokens]:
        if _RUNS_CODE.match(token.unquoted):
            raise Invalid(runs_code(shorten(token.text)))
    is_pattern = entry.key.kind == "string" and not re.fullmatch(r"\w*", entry.name)
    if is_pattern and (len(entry.path) == 1 or any(token.kind == "(" for token in tokens)):
        raise Invalid(runs_code("a pattern that may stand for libs or functions"))


def _check_cells(blocks: Entry) -> None:
    text = "" if isinstance(blocks.value, Dictionary) else value_text(blocks.value)
    counts = re.findall(r"\bhex \([^()]*\) (?:[^\s()]+ )?\(([0-9]+) ([0-9]+) ([0-9]+)\)", text)
    cells = sum(math.prod(map(float, block)) for block in counts)
    if cells > limits.CELLS:
        raise Invalid(f"a mesh of {cells:.4g} cells is past the limit of {limits.CELLS:,} cells; use fewer")
