"""design.npz: a design over the whole domain."""

import io
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.space import DesignSpace
from foamopt.errors import InputError
from foamopt.storage.files import write_whole

DESIGN = "design.npz"


@dataclass(frozen=True, eq=False)
class Design:
    """Both arrays have the shape (nx, ny, nz, materials), with indices rising along x, y and z."""

    materials: tuple[str, ...]
    density: Floats
    discrete: Floats  # one-hot


def is_mixed(density: Floats) -> bool:
    return bool(density.max(axis=-1).min(initial=1) < 1 - 1e-6)


def save_design(path: Path, space: DesignSpace, density: Floats, discrete: Floats) -> None:
    """Write two arrays that live on `space`."""
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer,
        materials=np.array(space.materials),
        density=space.shown(density),
        discrete=space.shown(discrete),
    )
    write_whole(path, buffer.getvalue())


def load_design(path: str | Path, materials: Sequence[str] | None = None) -> Design:
    """Read a design, with its last axis in the order of `materials` if given.

    A file that was made by hand needs only one of `density` and `discrete`.
    """
    return checked_design(str(path), *read_design_file(Path(path), materials), materials)


def read_design_file(path: Path, unnamed: Sequence[str] | None) -> tuple[tuple[str, ...], dict[str, Floats]]:
    """Return the materials and the arrays. A bare array, in a .npy file, has the `unnamed`."""
    try:
        with path.expanduser().open("rb") as file:
            loaded = np.load(file)
            arrays = {"density": loaded} if isinstance(loaded, np.ndarray) else loaded
            found = {key: arrays[key].astype(float) for key in ("density", "discrete") if key in arrays}
            if not found:
                raise ValueError("it has neither density nor discrete")
            if unnamed and isinstance(loaded, np.ndarray):
                return tuple(unnamed), found
            return tuple(arrays["materials"].astype(str).tolist()), found
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path}: cannot be read as a design ({error}); give the design.npz of a run, "
            "with the arrays materials, density and discrete"
        ) from None


def checked_design(
    source: str, names: tuple[str, ...], found: Mapping[str, Floats], materials: Sequence[str] | None
) -> Design:
    """Make a design of `density`, `discrete` or both, with its last axis in the order of `materials`."""
    density = found["density"] if "density" in found else found["discrete"]
    for key, values in found.items():
        if values.shape != (*density.shape[:3], len(names)) or values.ndim != 4 or not values.size:
            raise InputError(
                f"{source}: {key} has the shape {values.shape}; give (nx, ny, nz, {len(names)}), "
                f"with each cell's shares of {', '.join(names)}"
            )
        if not (values.min() > -1e-6 and np.abs(values.sum(axis=-1) - 1).max() < 1e-6):
            raise InputError(f"{source}: {key} must be 0 or more, and sum to 1 in every cell")
    discrete = found.get("discrete", np.eye(len(names))[density.argmax(axis=-1)])
    if materials is None:
        return Design(names, density, discrete)

    used = (density + discrete).sum(axis=(0, 1, 2)) > 0
    if unknown := [
        name for name, is_used in zip(names, used, strict=True) if is_used and name not in materials
    ]:
        raise InputError(
            f"{source}: uses {', '.join(unknown)}, but the case has {', '.join(materials)}; add it there"
        )
    reorder = np.array([[name == wanted for wanted in materials] for name in names], dtype=float)
    return Design(tuple(materials), density @ reorder, discrete @ reorder)
