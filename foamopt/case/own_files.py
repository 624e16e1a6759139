"""The files that a case brings in place of rendered ones. OpenFOAM will read them, so they are screened."""

from __future__ import annotations

import gzip
import re
import zlib
from pathlib import Path

from foamopt.case.expand import CodeRunner, expand
from foamopt.case.problems import Invalid, Report, Where, shorten
from foamopt.case.text import is_file, plain, read_text
from foamopt.case.tokens import Source, Token, scan
from foamopt.case.tree import Dictionary, Entry

OWN_FILES = tuple(
    f"system/{name}"
    for name in ("blockMeshDict", "controlDict", "decomposeParDict", "fvSchemes", "fvSolution")
)
POLY_MESH = "constant/polyMesh"
_MESH_PARTS = ("points", "faces", "owner", "neighbour", "boundary")
_CURE = "remove it, or pass --allow-code if you trust this case"
_HEADER = "FoamFile\n{{\n    version 2.0;\n    format ascii;\n    class dictionary;\n    object {};\n}}\n"

_LOADS_CODE = re.compile(r"libs|\w*Libs|code|code[A-Z]\w*|InfoSwitches|OptimisationSwitches")
_RUNS_CODE = re.compile(r"coded\w*|\w*Coded\w*|systemCall")
# Numbers in binary can spell a short word by chance, so there a directive must be a real one or long.
_IN_TEXT = re.compile(rb"[#$]|\blibs\b|Libs\b|\bcoded")
_IN_BINARY = re.compile(
    rb"#(?:calc[\s\"#]|code|include|sinclude|eval[\s\"{#]|[A-Za-z]{8})|\$\{[$\w]{4}|libs\s*\("
)
_COMMENT = re.compile(rb'"(?:[^"\\\n]|\\.)*+"|//[^\n]*+|/\*.*?(?:\*/|\Z)', re.DOTALL)
_CHUNK = 1 << 24


def read_own_files(folder: Path, report: Report, run_code: CodeRunner | None) -> dict[str, str]:
    texts = {}
    for name in OWN_FILES:
        if is_file(path := folder / name):
            before = len(report.errors)
            dictionary = expand(path, folder, report, native=True, run_code=run_code)
            for entry in dictionary.walk() if run_code is None else ():
                with report.part(entry.where):
                    _screen(entry)
            if len(report.errors) == before:
                header = "" if "FoamFile" in dictionary.entries else _HEADER.format(path.name)
                texts[name] = header + (_as_written(path) or dictionary.text())
    return texts


def _as_written(path: Path) -> str | None:
    """The text with its comments, if there is nothing in it to expand or to mend."""
    text = plain(read_text(path))
    tokens = scan(text, Source(path.name, path), native=True)
    is_glued = any(token.kind == "word" and text[token.end : token.end + 1] == "(" for token in tokens)
    return None if is_glued or "#" in text or "$" in text else text


def _screen(entry: Entry) -> None:
    if _LOADS_CODE.fullmatch(entry.name):
        raise Invalid(f"can load or run code; {_CURE}")
    if entry.name == "functions" and (
        entry.value.entries if isinstance(entry.value, Dictionary) else entry.value[2:]
    ):
        raise Invalid(f"function objects can run code; {_CURE}")
    value = [] if isinstance(entry.value, Dictionary) else entry.value
    tokens = [item for item in value if isinstance(item, Token)]
    for token in [entry.key, *tokens]:
        # OpenFOAM takes a quoted "#calc" for the directive.
        if _RUNS_CODE.fullmatch(token.unquoted) or re.match(r"[#$]|.*\$[{\w]", token.unquoted):
            raise Invalid(f"{shorten(token.text)} can run code; {_CURE}")
    if entry.key.kind == "string" and not re.fullmatch(r"[\w(|),]*", entry.name.replace("libs", "*")):
        is_list = any(token.kind == "(" for token in tokens)
        if is_list or len(entry.path) == 1:
            raise Invalid(f"this pattern could stand for libs or functions; {_CURE}")


def find_poly_mesh(folder: Path, report: Report, allow_code: bool) -> Path | None:
    mesh = folder / POLY_MESH
    if not mesh.is_dir():
        return None
    missing = [part for part in _MESH_PARTS if not (is_file(mesh / part) or is_file(mesh / f"{part}.gz"))]
    if missing:
        report.error(Where(POLY_MESH), f"lacks {', '.join(missing)}; complete the mesh, or remove the folder")
    for path in sorted(mesh.rglob("*")) if not allow_code else ():
        with report.part(Where(str(path.relative_to(folder)))):
            if is_file(path):
                _screen_mesh_file(path)
            elif path.is_symlink() or not path.is_dir():
                raise Invalid("is not an ordinary file; remove it")
    return mesh


def _screen_mesh_file(path: Path) -> None:
    """A mesh file is data: it has no need of any directive or macro."""
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            chunk = file.read(_CHUNK)
            text = _COMMENT.sub(lambda found: found[0] if found[0][:1] == b'"' else b" ", chunk[:100_000])
            is_binary = re.search(rb"FoamFile\s*\{[^}]*\bformat\s+binary", text)
            if is_binary and not path.name.startswith("boundary"):
                found, pattern = _IN_TEXT.search(text.partition(b"}")[0]), _IN_BINARY
            else:
                found, pattern = None, _IN_TEXT
                chunk = text + chunk[100_000:] if len(chunk) <= 100_000 else chunk
            while chunk and not found:
                found, more = pattern.search(chunk), file.read(_CHUNK)
                chunk = more and chunk[-16:] + more
    except (OSError, EOFError, zlib.error) as error:
        raise Invalid(f"cannot be read ({error}); write the mesh again") from None
    if found:
        word = re.split(rb"[\s;({]", found.string[found.start() :][:30])[0].decode(errors="replace")
        raise Invalid(f"'{word}' has no place in a mesh and can run code; {_CURE}")
