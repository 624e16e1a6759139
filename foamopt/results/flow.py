"""What a forward solve yields, for the whole domain and in the case's units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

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
    # The other accounts: "runOff.<patch>", "ponded.<patch>", "drained.<name>", "rootUptake" and "gel".
    volumes: Mapping[str, Floats] = field(default_factory=dict)
    acquisition_times: Mapping[str, float | None] = field(default_factory=dict)  # None if the pond stayed
    steady_rates: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # by phase and account
    probes: Mapping[str, Floats] = field(default_factory=dict)  # "head.<name>" and "waterContent.<name>"
    # Each row's date, in seconds since 1970 by the clock of the case's tables, if they have dates.
    dates: Floats | None = None

    @property
    def accounts(self) -> dict[str, Floats]:
        return {**{f"inflow.{patch}": volumes for patch, volumes in self.inflow.items()}, **self.volumes}


@dataclass(frozen=True)
class CellState:
    """Holds the fields of a `FinalState` for each cell of an own mesh."""

    saturation: Floats
    head: Floats
    frames: Sequence[tuple[float, Floats]]


@dataclass(frozen=True)
class FinalState:
    """One load case at its end."""

    probes: Mapping[str, float]
    saturation: Floats  # (nx, ny, nz): the mean over each design cell, NaN outside the mesh
    head: Floats
    frames: Sequence[tuple[float, Floats]] = ()  # with a write interval: times, each with the saturation
    cells: CellState | None = None  # of an own mesh


def as_dates(seconds: Floats) -> list[str]:
    return [text.replace("T", " ") for text in seconds.round().astype("datetime64[s]").astype(str)]
