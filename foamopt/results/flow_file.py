"""The flow of a simulated design on disk: an archive for the report, and a table for people."""

import csv
import io
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.errors import InputError
from foamopt.results.flow import CellState, Curves, FinalState, Flow, as_dates
from foamopt.storage.archive import read_archive, write_archive
from foamopt.storage.files import write_whole

_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Simulation:
    """One design, solved through every phase. `flows` and `states` are keyed by load case."""

    materials: tuple[str, ...]
    density: Floats  # (nx, ny, nz, materials) over the whole domain
    flows: Mapping[str, Flow]
    states: Mapping[str, FinalState]
    curves: Curves


def save_simulation(folder: Path, name: str, simulation: Simulation) -> None:
    """Write <name>.npz, and <name>.csv with a row for each time step of each load case."""
    write_archive(folder / f"{name}.npz", {"format": _FORMAT, **asdict(simulation)})

    flows = simulation.flows
    accounts = list(dict.fromkeys(name for flow in flows.values() for name in flow.accounts))
    probes = list(dict.fromkeys(name for flow in flows.values() for name in flow.probes))
    is_dated = any(flow.dates is not None for flow in flows.values())
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(
        ["loadCase", "time", "stored", "penetrationDepth", *accounts, *probes, *["date"] * is_dated]
    )
    for load_case, flow in flows.items():
        count = len(flow.times)
        volumes = (flow.accounts.get(name, np.zeros(count)) for name in accounts)
        columns: list[Any] = [
            one.tolist() for one in (flow.times, flow.stored, flow.penetration_depth, *volumes)
        ]
        columns += [flow.probes[name].tolist() if name in flow.probes else [""] * count for name in probes]
        columns += [[""] * count if flow.dates is None else as_dates(flow.dates)] * is_dated
        table.writerows(zip([load_case] * count, *columns, strict=True))
    write_whole(folder / f"{name}.csv", text.getvalue())


def load_simulation(folder: Path, name: str) -> Simulation:
    path = folder / f"{name}.npz"
    entries = read_archive(path)
    if entries is None or entries.get("format") != _FORMAT:
        raise InputError(f"{path}: is missing, damaged or from a later foamopt; run the command again")
    return Simulation(
        materials=tuple(entries["materials"]),
        density=entries["density"],
        flows={load_case: Flow(**flow) for load_case, flow in entries["flows"].items()},
        states={load_case: _state(**state) for load_case, state in entries["states"].items()},
        curves=entries["curves"],
    )


def _state(cells: dict[str, Any] | None = None, **entries: Any) -> FinalState:
    return FinalState(**entries, cells=CellState(**cells) if cells else None)
