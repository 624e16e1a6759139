"""Arithmetic from a case: head profiles and #eval. Only the operations listed here can run."""

from __future__ import annotations

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, shorten, suggest
from foamopt.reading.text import plain

if TYPE_CHECKING:
    from foamopt.arrays import Floats

# Each function's name in numpy, and how many arguments it takes.
FUNCTIONS = {
    **{name: (name, 1) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "log10")},
    **{name: (name, 1) for name in ("sqrt", "cbrt", "abs", "floor", "ceil")},
    "asin": ("arcsin", 1),
    "acos": ("arccos", 1),
    "atan": ("arctan", 1),
    "atan2": ("arctan2", 2),
    "hypot": ("hypot", 2),
    "pow": ("power", 2),
    "min": ("minimum", 2),
    "max": ("maximum", 2),
    "mag": ("abs", 1),
    "sqr": ("square", 1),
    "magSqr": ("square", 1),
    "degToRad": ("radians", 1),
    "radToDeg": ("degrees", 1),
}
# OpenFOAM's own, where numpy has none or differs: halves round away from zero, and the sign of 0 is 1.
OWN_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "round": lambda x: ((x >= 0) * 2 - 1) * ((abs(x) + 0.5) // 1),
    "sign": lambda x: (x >= 0) * 2 - 1 + 0 * x,
    "pos": lambda x: (x > 0) + 0 * x,
    "pos0": lambda x: (x >= 0) + 0 * x,
    "neg": lambda x: (x < 0) + 0 * x,
    "neg0": lambda x: (x <= 0) + 0 * x,
    "bool": lambda x: (abs(x) > 0.5) + 0 * x,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_CONSTANTS = {"pi": math.pi, "true": 1.0, "false": 0.0}


def evaluate(formula: str, x: Floats, y: Floats, z: Floats) -> Floats:
    """The formula at the given points. Where it has no value, the result is not finite."""
    import numpy as np

    points = dict(zip("xyz", np.broadcast_arrays(*(np.asarray(c, float) for c in (x, y, z))), strict=True))
    with np.errstate(all="ignore"):
        values = _value(_parse(formula), points)
    return np.array(np.broadcast_to(values, points["x"].shape), float)


def calculate(expression: str) -> float | tuple[float, ...]:
    """The value of an #eval: a number, or three for vector(a, b, c)."""
    import numpy as np

    node = _parse(expression)
    match node:
        case ast.Call(ast.Name("vector"), [_, _, _] as parts, []):
            pass
        case _:
            parts = [node]
    with np.errstate(all="ignore"):
        values = tuple(float(_value(part, {})) for part in parts)
    if not all(map(math.isfinite, values)):
        raise Invalid(
            f"'{shorten(expression.strip())}' has no finite value; check its divisions, roots and logarithms"
        )
    return values if len(values) > 1 else values[0]


def is_same_in_cpp(expression: str) -> bool:
    """Whether C++ gives the same value: there ^ is no power, and whole numbers divide without a fraction."""

    def may_be_whole(node: ast.expr) -> bool:
        match node:
            case ast.Constant(value):
                return isinstance(value, int)
            case ast.BinOp(left, _, right):
                return may_be_whole(left) and may_be_whole(right)
            case ast.UnaryOp(_, operand):
                return may_be_whole(operand)
            case ast.Call(ast.Name(name), _, _):
                return name in ("abs", "min", "max", "mag", "sqr", "magSqr", "sign")
        return True

    calculate(expression)
    return not re.search(r"\^|\*\*", expression) and not any(
        isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.Div)
        and may_be_whole(node)
        and not float(_value(node, {})).is_integer()
        for node in ast.walk(_parse(expression))
    )


def _parse(formula: str) -> ast.expr:
    if len(formula) > limits.FORMULA_LENGTH:
        raise Invalid(f"the formula is longer than the limit of {limits.FORMULA_LENGTH} characters")
    text = re.sub(r"//[^\n]*|/\*.*?\*/", " ", plain(formula), flags=re.DOTALL)
    text = re.sub("!(?!=)", " not ", " ".join(text.split()))
    text = text.replace("^", "**").replace("&&", " and ").replace("||", " or ")
    try:
        if "#" in text:  # Python would take the rest for a comment
            raise SyntaxError
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(_python_conditionals(text).strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Invalid(
            f"cannot read '{shorten(formula.strip())}'; check its brackets, and write * for a product"
        ) from None


def _python_conditionals(text: str) -> str:
    """Rewrites each `a ? b : c` as `(b) if (a) else (c)`, from the last to the first."""

    def reach(start: int, step: int, stops: str) -> int:
        depth = 0
        while 0 <= start < len(text):
            depth += {"(": step, ")": -step}.get(text[start], 0)
            if depth < 0 or (depth == 0 and text[start] in stops):
                break
            start += step
        return start

    while (mark := text.rfind("?")) >= 0:
        start, colon = reach(mark - 1, -1, ",?:") + 1, reach(mark + 1, 1, ":")
        if text[colon : colon + 1] != ":":
            raise SyntaxError
        end = reach(colon + 1, 1, ",:")
        choice = f"(({text[mark + 1 : colon]}) if ({text[start:mark]}) else ({text[colon + 1 : end]}))"
        text = text[:start] + choice + text[end:]
    return text


def _value(root: ast.expr, variables: Mapping[str, Floats]) -> Any:
    import numpy as np

    def value(node: ast.expr) -> Any:
        return np.asarray(compute(node), float)  # no Python integers: 9**9**9 would never end

    def compute(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return number
            case ast.Name(name) if name in variables:
                return variables[name]
            case ast.Name(name) | ast.Call(ast.Name("pi" as name), [], []):
                if name not in _CONSTANTS:
                    names = ", ".join([*variables, "pi"])
                    raise Invalid(f"the formula knows {names} but not '{name}'; a macro is written ${name}")
                return _CONSTANTS[name]
            case ast.BinOp(left, ast.Mod(), right):
                return np.fmod(value(left), value(right))
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.UnaryOp(ast.Not(), operand):
                return value(operand) == 0
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(operand))
            case ast.BoolOp(logic, operands):
                truths = np.array(np.broadcast_arrays(*map(value, operands))) != 0
                return truths.all(0) if isinstance(logic, ast.And) else truths.any(0)
            case ast.IfExp(condition, chosen, otherwise):
                return np.where(value(condition) != 0, value(chosen), value(otherwise))
            case ast.Call(ast.Name(name), arguments, []):
                if name not in (known := [*FUNCTIONS, *OWN_FUNCTIONS]):
                    raise Invalid(f"'{name}' is not a known function; {suggest(name, known)}")
                function, count = FUNCTIONS.get(name, (name, 1))
                if len(arguments) != count:
                    raise Invalid(f"{name}() takes {count} argument(s); a decimal is written with a point")
                return (OWN_FUNCTIONS.get(name) or getattr(np, function))(*map(value, arguments))
            case ast.Tuple():
                raise Invalid("a comma stands outside a function; write a decimal with a point")
        raise Invalid(
            f"'{shorten(ast.unparse(node))}' is not arithmetic; use + - * / ^ and functions such as sin"
        )

    try:
        return value(root)
    except (RecursionError, OverflowError):
        raise Invalid("the formula is nested too deeply, or a number in it is too large") from None
