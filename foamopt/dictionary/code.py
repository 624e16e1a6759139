"""Runs #calc, #codeStream and the like, for a case that its user trusts."""

from __future__ import annotations

import re
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from foamopt.dictionary import formula, macros
from foamopt.dictionary.tree import Dictionary
from foamopt.errors import PrerequisiteError
from foamopt.reading.problems import Invalid


def run_code(source: str, scope: Dictionary, is_value: bool) -> str:
    """What a directive with its argument stands for: a value, or else entries."""
    if calc := re.fullmatch(r'#calc\s*(?:"(.*)"|#\{(.*)#\})', source, re.DOTALL):
        # Plain arithmetic needs no compiler.
        with suppress(Invalid):
            expression = macros.substitute(calc[1] or calc[2] or "", scope).replace("Foam::", "")
            if formula.is_same_in_cpp(expression) and isinstance(
                value := formula.calculate(expression), float
            ):
                return repr(value).removesuffix(".0")
    macros.substitute(source, scope, lenient=True)  # marks the variables that the code reads
    result = f"foamoptResult {source};" if is_value else f"foamoptResult {{ {source}\n}}"
    text = f"{result}\nfoamoptEnd 0;\n"
    for around in scope.scopes():
        text = around.text() + text
        if around.owner:
            text = f"foamoptScope {{\n{text}}}\n"
    output = _expanded(text, source.split()[0].partition('"')[0])
    found = re.search(r"^\s*foamoptResult\s(.*)^\s*foamoptEnd\s", output, re.DOTALL | re.MULTILINE)
    if not found:
        raise Invalid("OpenFOAM gave no result for this directive; write its result in its place")
    return found[1].strip()[0 if is_value else 1 : -1]


def _expanded(text: str, directive: str) -> str:
    # Imported late: no other part of reading a case needs OpenFOAM.
    from foamopt.foam.installation import find_installation
    from foamopt.foam.launch import failure_cause

    try:
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "dictionary").write_text(text, errors="replace")
            done = subprocess.run(
                ["foamDictionary", "-expand", "-precision", "17", "dictionary"],
                cwd=folder,
                env=find_installation().environment | {"PWD": folder},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
            )
    except (OSError, PrerequisiteError) as error:
        raise Invalid(f"{directive} needs OpenFOAM's foamDictionary: {error}") from None
    if done.returncode:
        cause = " ".join(failure_cause(done.returncode, done.stdout + done.stderr).split())
        raise Invalid(
            f"OpenFOAM could not run {directive}: foamDictionary {cause} (It compiles code only where wmake "
            "is sourced, and not for root); write #eval{...} or the result in its place"
        )
    return done.stdout
