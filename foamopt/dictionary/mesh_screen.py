"""Refuses code in the files of a polyMesh. A mesh is data, so it has no need of any directive or macro."""

import gzip
import re
import zlib
from pathlib import Path

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where, runs_code, shorten

_DICTIONARIES = re.compile(r"boundary|\w+Zones")
# OpenFOAM reads a dictionary only in the header of these, and then a list of numbers.
_LIST_CLASS = re.compile(rb"\w+(List|Set)|(vector|scalar|label)Field|refinementHistory")
_HEADER_BYTES = 100_000

_COMMENT = rb"//[^\n]*+|/\*.*?\*/"
_STRING = rb'"(?:[^"\\\n]|\\.)*+"'
_GAP = rb"(?:\s|" + _COMMENT + rb")*+"
_ENTRY = rb"(\w++)\s++([\w.]++|" + _STRING + rb")\s*+;" + _GAP
_META = rb'(?:meta\s*+\{[^{}"/#$]*+\}\s*+)?'  # newer releases end the header with the zones' names
_HEADER = re.compile(
    _GAP + rb"FoamFile" + _GAP + rb"\{" + _GAP + rb"(?P<entries>(?:" + _ENTRY + rb")*+)" + _META, re.S
)
_CODE = rb"[#$][^\s;(){}\"]*|\blibs\b|Libs\b|\bcoded\w*"
_PIECE = re.compile(
    rb"(?=[/\"#$Llc])(?:(?P<comment>"
    + _COMMENT
    + rb")|(?P<string>"
    + _STRING
    + rb")|(?P<code>"
    + _CODE
    + rb")"
    rb"|(?<=\s)List<(?P<type>label|bool)>\s++(?P<length>[0-9]{1,10})\s*+\(|(?P<open>/\*|\"))",
    re.DOTALL,
)


def screen_mesh_file(path: Path, where: Where) -> None:
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            data = file.read(_HEADER_BYTES)
            header = _HEADER.match(data)
            if header and not data[header.end() :].startswith(b"}"):
                header = None
            entries = dict(re.findall(_ENTRY, header["entries"], re.DOTALL)) if header else {}
            if (
                header
                and _LIST_CLASS.fullmatch(entries.get(b"class", b""))
                and not _DICTIONARIES.match(path.name)
            ):
                data = data[: header.end()]
            else:
                data += file.read(limits.MESH_DICTIONARY_BYTES)
    except (OSError, EOFError, zlib.error) as error:
        raise Invalid(f"cannot be read ({error}); write the mesh again") from None
    if len(data) > limits.MESH_DICTIONARY_BYTES:
        raise Invalid(f"is larger than the limit of {limits.MESH_DICTIONARY_BYTES // 10**6} MB; remove it")
    label_bytes = 8 if b"label=64" in entries.get(b"arch", b"") else 4
    _screen_text(data, label_bytes if entries.get(b"format") == b"binary" else 0, where)


def screen_surface_file(path: Path, where: Where) -> None:
    """Screen a surface in one of OpenFOAM's own formats, whose header is a dictionary. Others hold none."""
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            has_header = any(b"FoamFile" in line for line in file)
    except (OSError, EOFError, zlib.error) as error:
        raise Invalid(f"cannot be read ({error}); write the surface again") from None
    if has_header:
        screen_mesh_file(path, where)


def _screen_text(data: bytes, label_bytes: int, where: Where) -> None:
    """With `label_bytes`, the lists of a zone are binary, and any byte may stand in them."""
    position = 0
    while piece := _PIECE.search(data, position):
        position = piece.end()
        code = piece["code"] or (piece["string"] and re.search(_CODE, piece["string"]) and piece["string"])
        if code or piece["open"]:
            place = where._replace(line=data.count(b"\n", 0, piece.start()) + 1)
            if code:
                raise Invalid(runs_code(shorten(code.decode(errors="replace"))), place)
            raise Invalid("a comment or a string never ends; write the mesh again", place)
        if piece["length"] and label_bytes:
            position += int(piece["length"]) * (label_bytes if piece["type"] == b"label" else 1)
            if data[position : position + 1] != b")":
                raise Invalid("a binary list is shorter or longer than it says; write the mesh again")
