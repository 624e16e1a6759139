"""What a forward solve yields, for the whole domain and in the case's units."""

from collections.abc import Mapping
from dataclasses import dataclass

from foamopt.arrays import Floats

# By material: the arrays "head", "saturation" and "conductivity" (along z), as the solver has them.
Curves = Mapping[str, Mapping[str, Floats]]


@dataclass(frozen=True)
class Flow:
    """One load case over time: a row for t = 0 and one for each step."""

    times: Floats
    stored: Floats
    inflow: Mapping[str, Floats]  # cumulative, by patch
    penetration_depth: Floats  # from the top of the domain to the deepest wetted cell
    mass_balance_error: float
    iterations: int  # of Newton or Picard, over all steps


@dataclass(frozen=True)
class FinalState:
    """One load case at its end."""

    probes: Mapping[str, float]
    saturation: Floats  # (nx, ny, nz): the mean over each design cell, NaN outside the mesh
    head: Floats
