"""Nested plain data and arrays in one npz file, exactly and without pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.storage.files import write_whole

_ARRAY = " array"  # no name in a case has a space


def write_archive(path: Path, entries: Mapping[str, Any]) -> None:
    arrays: dict[str, Any] = {}

    def set_aside(array: Any) -> dict[str, str]:
        name = f"array{len(arrays)}"
        arrays[name] = array
        return {_ARRAY: name}

    text = json.dumps(entries, default=set_aside)
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, entries=np.frombuffer(text.encode(), np.uint8), **arrays)
    write_whole(path, buffer.getvalue())


def read_archive(path: Path) -> dict[str, Any] | None:
    """The entries, or None if the file is missing or damaged (every member carries a checksum)."""
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            if arrays.zip.testzip() is not None:
                return None
            return dict(
                json.loads(
                    arrays["entries"].tobytes(),
                    object_hook=lambda entry: arrays[entry[_ARRAY]] if _ARRAY in entry else entry,
                )
            )
    except (
        OSError,
        EOFError,
        ValueError,
        LookupError,
        TypeError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ):
        return None
