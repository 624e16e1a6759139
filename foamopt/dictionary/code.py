"""Runs #calc, #codeStream and the like, for a case that its user trusts."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress

from foamopt.dictionary import formula, macros
from foamopt.dictionary.tree import Dictionary
from foamopt.reading.problems import Invalid

# Gives a dictionary's text as OpenFOAM expands it, or raises Invalid with the cause.
OpenFoam = Callable[[str], str]


def run_code(source: str, scope: Dictionary, openfoam: OpenFoam, is_value: bool) -> str:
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
    try:
        output = openfoam(text)
    except Invalid as cause:
        directive = source.split()[0].partition('"')[0]
        raise Invalid(
            f"OpenFOAM could not run {directive}: {cause}; write #eval{{...}} or the result in its place"
        ) from None
    found = re.search(r"^\s*foamoptResult\s(.*)^\s*foamoptEnd\s", output, re.DOTALL | re.MULTILINE)
    if not found:
        raise Invalid("OpenFOAM gave no result for this directive; write its result in its place")
    return found[1].strip()[0 if is_value else 1 : -1]
