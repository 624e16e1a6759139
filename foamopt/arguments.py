"""Holds the arguments of a public function to its annotations, so that a wrong one gets our own error."""

import functools
import inspect
import numbers
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ParamSpec, Protocol, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from foamopt.errors import InputError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# For an annotation: what serves as one, and its name in a message. Any other class stands for itself.
_KINDS: dict[Any, tuple[Any, str]] = {
    NoneType: (NoneType, "None"),
    bool: ((numbers.Integral, np.bool_, NoneType), "True or False"),
    int: (numbers.Integral, "a whole number"),
    float: (numbers.Real, "a number"),
    str: (str, "a string"),
    Path: (os.PathLike, "a Path"),
    Sequence: (Iterable, "a list"),
    tuple: (Iterable, "a tuple"),
    Mapping: (Mapping, "a dictionary"),
    Callable: (Callable, "a function"),
    np.ndarray: ((np.ndarray, list, tuple), "an array"),
}


def checked(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make the function raise InputError for an argument of the wrong kind. Its items are not checked."""
    signature, hints = inspect.signature(function), functools.cache(lambda: get_type_hints(function))
    name = function.__qualname__.removesuffix(".__init__")

    @functools.wraps(function)
    def call(*by_position: _Arguments.args, **by_name: _Arguments.kwargs) -> _Result:
        for argument, value in signature.bind(*by_position, **by_name).arguments.items():
            kinds = _kinds(hints().get(argument, object))
            if not any(isinstance(value, kind) for kind, _ in kinds):
                *others, last = (words for _, words in kinds)
                choice = " or ".join(filter(None, [", ".join(others), last]))
                raise InputError(f"{name}: {argument} is {_shown(value)}; give {choice}.")
        return function(*by_position, **by_name)

    return call


def _kinds(hint: Any) -> list[tuple[Any, str]]:
    hint = getattr(hint, "__value__", hint)  # NumPy's aliases
    if (origin := get_origin(hint) or hint) in (Union, UnionType):
        return [kind for member in get_args(hint) for kind in _kinds(member)]
    if Protocol in getattr(origin, "__bases__", ()):  # its taker can say what is missing
        return [(object, origin.__name__)]
    name = origin.__name__
    return [_KINDS.get(origin, (origin, f"{'an' if name[0] in 'AEIOU' else 'a'} {name}"))]


def _shown(value: object) -> str:
    is_plain = isinstance(value, str | numbers.Real | NoneType)
    return reprlib.repr(value) if is_plain else f"of the type {type(value).__name__}"
