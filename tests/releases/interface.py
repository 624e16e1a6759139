"""The public interface of the foamopt that is installed, as plain data."""

import dataclasses
import inspect
import re
import subprocess
import sys

import foamopt
import foamopt.errors
from foamopt.case import schema


def describe():
    exports = {name: getattr(foamopt, name) for name in foamopt.__all__ if name != "__version__"}
    errors = {name: kind for name, kind in vars(foamopt.errors).items() if inspect.isclass(kind)}
    return {
        "calls": {name: _parameters(call) for name, call in _calls(exports)},
        "members": {name: _members(kind) for name, kind in exports.items() if inspect.isclass(kind)},
        "errors": {name: [base.__name__ for base in kind.__mro__] for name, kind in errors.items()},
        "flags": {command: _flags(command) for command in re.findall(r"(?m)^ {4}([a-z-]+)", _help())},
        "entries": dict(
            entry for name, section in schema.DICTIONARIES.items() for entry in _entries(name, section)
        ),
    }


def _calls(exports):
    for name, export in exports.items():
        if inspect.isfunction(export) or "__init__" in vars(export):
            yield name, export
        for member, method in vars(export).items() if inspect.isclass(export) else ():
            if inspect.isfunction(method) and not member.startswith("_"):
                yield f"{name}.{member}", method


def _parameters(call):
    return [
        {"name": one.name, "kind": one.kind.name, "default": _default(one.default)}
        for one in inspect.signature(call).parameters.values()
    ]


def _default(value):
    return "required" if value is inspect.Parameter.empty or type(value) is object else repr(value)


def _members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted({*fields, *(name for name in vars(kind) if not name.startswith("_"))})


def _help(*command):
    return subprocess.check_output([sys.executable, "-m", "foamopt", *command, "--help"], text=True)


def _flags(command):
    return sorted(set(re.findall(r"\[(--[a-z-]+)", _help(command))))


def _entries(path, kind):
    """The default and the words of each entry, by its path."""
    kind = getattr(kind, "kind", kind)
    for name, section in getattr(kind, "types", {}).items():
        yield f"{path}.type={name}", {"default": "None", "words": []}
        yield from _entries(f"{path}.type={name}", section)
    for key in getattr(kind, "keys", ()):
        words = list(getattr(key.kind, "words", ()))
        yield f"{path}.{key.name}", {"default": _default(key.default), "words": words}
        yield from _entries(f"{path}.{key.name}", key.kind)
    if getattr(kind, "each", None):
        yield from _entries(f"{path}.<name>", kind.each)
