"""When #if and #ifeq hold, as OpenFOAM decides it."""

from foamopt.dictionary.patterns import is_pattern, matching
from foamopt.dictionary.tokens import Token
from foamopt.reading.problems import Invalid, shorten

_TRUE = ("true", "on", "yes", "y", "t", "any")
_FALSE = ("false", "off", "no", "n", "f", "none")


def is_true(operand: Token) -> bool:
    if operand.kind == "number":
        return abs(float(operand.text)) > 0.5
    if operand.text not in (*_TRUE, *_FALSE):
        raise Invalid(
            f"{shorten(operand.text)} is not a switch; write a number, or one of "
            f"{', '.join(_TRUE + _FALSE)}, in small letters and without quotes"
        )
    return operand.text in _TRUE


def are_equal(first: Token, second: Token) -> bool:
    """A quoted operand may be a pattern for the other."""
    if "number" in (first.kind, second.kind):
        return first.kind == second.kind and float(first.text) == float(second.text)
    return any(
        bool(matching(one.unquoted, [other.unquoted])) if is_pattern(one) else one.unquoted == other.unquoted
        for one, other in ((first, second), (second, first))
        if one.kind == "string" or other.kind != "string"
    )
