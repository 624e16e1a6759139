"""Finds and reads the files of a case."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from foamopt.dictionary.tokens import Source, Token
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, shorten
from foamopt.reading.text import is_file, read_text
from foamopt.resources import BUNDLED_CASES

INCLUDES = ("#include", "#includeIfPresent", "#sinclude")


@dataclass
class Files:
    """The files behind one dictionary."""

    case_folder: Path
    count: int = 0
    size: int = 0

    def source(self, path: Path) -> Source:
        return Source(os.path.relpath(path, self.case_folder), path)

    def read(self, source: Source) -> str:
        text = read_text(source.path)
        self.count += 1
        self.size += len(text)
        if self.count > limits.INCLUDES or self.size > limits.FILE_BYTES:
            raise Invalid(
                f"the includes pass the limit of {limits.INCLUDES} files or "
                f"{limits.FILE_BYTES // 10**6} MB in all; include each file once"
            )
        return text

    def locate(self, name: str, beside: Path) -> Path:
        """The path that a name in a dictionary stands for; a relative one starts from `beside`."""
        name = name.replace("\\", "/")
        name = re.sub(r"^<(system|constant)>", r"<case>/\1", name)
        if in_case := re.match(r"(?:<case>|\$FOAM_CASE|\$\{FOAM_CASE\})/+(.*)", name):
            name, beside = in_case[1], self.case_folder
        try:
            return beside / Path(os.path.expandvars(name)).expanduser()
        except (RuntimeError, ValueError):
            raise Invalid(f"'{shorten(name)}' is not a usable path; correct it") from None

    def included(self, directive: Token, name: str, chain: list[Source]) -> Source | None:
        """The file of an include, or None if it is optional and absent. `chain` leads to the directive."""
        path = self.locate(name, directive.source.path.parent)
        if not is_file(path) and re.fullmatch(r"\.\./\.\./include/\w+", name):
            path = BUNDLED_CASES / "include" / path.name  # a bundled case that was copied by hand
        if not is_file(path):
            if directive.text != "#include":
                return None
            raise Invalid(
                f'the included file "{shorten(name, 200)}" does not exist; '
                "give its path from the folder of the file that includes it"
            )
        source = self.source(path)
        if any(path.samefile(earlier.path) for earlier in chain):
            circle = " -> ".join(link.name for link in [*chain, source])
            raise Invalid(f"circular include ({circle}); remove one of these #include lines")
        return source
