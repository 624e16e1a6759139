"""summary.json: the figures of a command."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from foamopt.case.model import Case
from foamopt.notices import kept_warnings
from foamopt.results.flow import FinalState, Flow
from foamopt.storage.files import write_whole
from foamopt.version import __version__

SUMMARY = "summary.json"
FORMAT = 1


def write_summary(folder: Path, case: Case, status: str, entries: Mapping[str, Any]) -> None:
    """`entries` may hold "versions", to which foamopt's own is added."""
    summary = {"format": FORMAT, "status": status, "units": asdict(case.units), **entries}
    summary["warnings"] = kept_warnings()
    summary["versions"] = {"foamopt": __version__, **entries.get("versions", {})}
    write_whole(folder / SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")


def flow_entries(case: Case, flows: Mapping[str, Flow], states: Mapping[str, FinalState]) -> dict[str, Any]:
    """A simulation's entries. With load cases: each of them, and the volumes weighted over all."""
    each = {name: _entries(flow, states[name]) for name, flow in flows.items()}
    if "" in each:
        return each[""]

    def weighted(key: str) -> dict[str, float]:
        totals: dict[str, float] = {}
        for load_case in case.load_cases:
            for name, value in each[load_case.name][key].items():
                totals[name] = totals.get(name, 0.0) + load_case.weight * value
        return totals

    return {
        "stored": weighted("stored"),
        "inflow": weighted("inflow"),
        "massBalanceError": max(flow.mass_balance_error for flow in flows.values()),
        "probes": weighted("probes") if len({frozenset(s.probes) for s in states.values()}) == 1 else {},
        "loadCases": {one.name: {"weight": one.weight, **each[one.name]} for one in case.load_cases},
    }


def _entries(flow: Flow, state: FinalState) -> dict[str, Any]:
    return {
        "stored": {"initial": float(flow.stored[0]), "final": float(flow.stored[-1])},
        "inflow": {patch: float(volumes[-1]) for patch, volumes in flow.inflow.items()},
        "massBalanceError": flow.mass_balance_error,
        "probes": dict(state.probes),
        "penetrationDepth": float(flow.penetration_depth[-1]),
        "timeSteps": len(flow.times) - 1,
        "nonlinearIterations": flow.iterations,
    }
