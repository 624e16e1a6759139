"""Reads what an optimiser is fed, the functions' values and their sensitivities, with fluidfoam."""

import warnings
from functools import cache
from pathlib import Path
from types import ModuleType

from foamopt.arrays import Floats
from foamopt.foam.fields import checked

# fluidfoam rounds to decimal places, 15 unless told, and a sensitivity in m3 can be smaller than that.
_DECIMAL_PLACES = 200


def read_sensitivity(path: Path, cells: int) -> Floats:
    """Read a scalar field. Raises ValueError unless it is whole and finite."""
    try:
        # Given a name apart from its folder, fluidfoam takes one that ends in "points" for a mesh file.
        field = _fluidfoam().OpenFoamFile(str(path), precision=_DECIMAL_PLACES, verbose=False)
    except (OSError, ValueError, LookupError, SyntaxError) as cause:
        raise ValueError(f"{path} is missing or damaged: {cause}") from cause
    return checked(path, field.values, cells)


def read_function_values(case: Path) -> dict[str, float]:
    """Read the table of the functions that richardsFoam reached, in SI units."""
    with (case / "postProcessing/richardsFoam/0/functions.dat").open() as table:
        names = table.readline().split()[2:]
    rows = _fluidfoam().readforce(str(case / "postProcessing"), "richardsFoam", "0", "functions")
    if rows.shape != (1, 1 + len(names)):
        raise ValueError("functions.dat is not whole")
    return dict(zip(names, rows[0, 1:].tolist(), strict=True))


@cache
def _fluidfoam() -> ModuleType:
    # Importing it turns on every DeprecationWarning, in the user's program too.
    with warnings.catch_warnings():
        import fluidfoam

    module: ModuleType = fluidfoam
    return module
