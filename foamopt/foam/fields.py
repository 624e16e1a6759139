"""Binary OpenFOAM fields, written from arrays and read back.

`simulate` reads its fields here, since importing fluidfoam would take longer than a small solve.
"""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats, Indices
from foamopt.errors import MeshError
from foamopt.storage.files import storage_errors
from foamopt.templating import render

_MARKER = "@values@"
_INTERNAL_FIELD = re.compile(
    rb"^internalField\s+(?:uniform\s+(?P<uniform>[^;]+);|nonuniform\s+List<\w+>\s+(?P<size>\d+)\s*\()",
    re.MULTILINE,
)


def write_field(
    path: Path,
    values: Floats,
    constraints: Mapping[str, str],
    *,
    length_power: int = 0,
    time_power: int = 0,
    patch_values: Mapping[str, Floats] | None = None,
) -> None:
    """`constraints` gives the type of each patch that dictates its own."""
    given = patch_values or {}
    text = render(
        "openfoam/field",
        name=path.name,
        length_power=length_power,
        time_power=time_power,
        kind="vector" if values.ndim > 1 else "scalar",
        constraints=constraints,
        given=given,
        marker=_MARKER,
    )
    first, *rest = text.encode().split(_MARKER.encode())
    with storage_errors(path):
        path.parent.mkdir(exist_ok=True)
        with path.open("wb") as file:
            file.write(first)
            for array, after in zip((values, *given.values()), rest, strict=True):
                data = np.asarray(array, dtype=float).tobytes()
                file.write(b"\n%d\n" % len(array) + (b"(%b)" % data if data else b"") + after)


def read_vectors(path: Path, cells: int) -> Floats:
    return _read_binary(path, cells, 3)


def read_state(path: Path, cells: int) -> Floats:
    """A field that an application wrote. Raises ValueError unless it is whole and finite."""
    return _read_binary(path, cells, 1)[:, 0]


def _read_binary(path: Path, cells: int, width: int) -> Floats:
    try:
        data = path.read_bytes()
        start = _INTERNAL_FIELD.search(data)
        if start is None:
            raise ValueError("it has no internalField")
        if start["uniform"]:
            values = np.array(start["uniform"].strip(b"() ").split(), dtype=float)
        else:
            values = np.frombuffer(data, float, width * int(start["size"]), start.end())
            if not data.startswith(b")", start.end() + values.nbytes):
                raise ValueError("its list is not binary, or not whole")
    except (OSError, ValueError) as cause:
        raise ValueError(f"{path} is missing or damaged: {cause}") from cause
    return np.column_stack([checked(path, values[part::width], cells) for part in range(width)])


def read_labels(path: Path) -> Indices:
    """A binary labelList."""
    data = path.read_bytes()
    start = re.search(rb"^(\d+)\s*\(", data, re.MULTILINE)
    if start is None:
        raise MeshError(f"{path} holds no cells. Use fewer ranks.")
    label = "i8" if b"label=64" in data[: start.start()] else "i4"
    return np.frombuffer(data, label, int(start[1]), start.end()).astype(np.intp)


def checked(path: Path, values: Floats, cells: int) -> Floats:
    """Return a value for each cell, or raise ValueError."""
    if values.size not in (1, cells) or not np.isfinite(values).all():
        raise ValueError(f"{path} does not hold {cells} finite values.")
    return np.broadcast_to(values, cells)
