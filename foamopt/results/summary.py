"""summary.json: the figures of a command."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from foamopt.case.model import Case, Units
from foamopt.notices import kept_warnings
from foamopt.results.flow import FinalState, Flow, as_dates
from foamopt.storage.files import write_whole
from foamopt.version import __version__

SUMMARY = "summary.json"
FORMAT = 1


def write_summary(folder: Path, units: Units, status: str, entries: Mapping[str, Any]) -> None:
    """`entries` may hold "versions", to which foamopt's own is added."""
    summary = {"format": FORMAT, "status": status, "units": asdict(units), **entries}
    summary["warnings"] = kept_warnings()
    summary["versions"] = {"foamopt": __version__, **entries.get("versions", {})}
    write_whole(folder / SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")


def flow_entries(case: Case, flows: Mapping[str, Flow], states: Mapping[str, FinalState]) -> dict[str, Any]:
    """A simulation's entries. With load cases: each of them, and the volumes weighted over all."""
    each = {name: _entries(flow, states[name]) for name, flow in flows.items()}
    if "" in each:
        return each[""]

    def weighted(values: list[Any]) -> Any:
        """What a load case lacks counts as 0."""
        if any(isinstance(value, dict) for value in values):
            keys = dict.fromkeys(key for value in values for key in value or ())
            return {key: weighted([(value or {}).get(key, 0.0) for value in values]) for key in keys}
        if None in values:
            return None
        return sum(one.weight * value for one, value in zip(case.load_cases, values, strict=True))

    def of_all(key: str) -> Any:
        return weighted([each[one.name].get(key, 0.0) for one in case.load_cases])

    accounts = dict.fromkeys(name.partition(".")[0] for flow in flows.values() for name in flow.accounts)
    alike = {
        "probes": len({frozenset(state.probes) for state in states.values()}) == 1,
        "acquisitionTime": len({frozenset(flow.acquisition_times) for flow in flows.values()}) == 1,
        "steady": len({frozenset(flow.steady_rates) for flow in flows.values()}) == 1,
    }
    return {
        **{key: of_all(key) for key in ("stored", "inflow", *accounts)},
        "massBalanceError": max(flow.mass_balance_error for flow in flows.values()),
        **{
            key: of_all(key) if same else {}
            for key, same in alike.items()
            if any(key in e for e in each.values())
        },
        "loadCases": {one.name: {"weight": one.weight, **each[one.name]} for one in case.load_cases},
    }


def _grouped(values: Mapping[str, float]) -> dict[str, Any]:
    """From "runOff.inlet" to {"runOff": {"inlet": ...}}."""
    groups: dict[str, Any] = {"inflow": {}}
    for account, value in values.items():
        group, _, name = account.partition(".")
        groups[group] = {**groups.get(group, {}), name: value} if name else value
    return groups


def _entries(flow: Flow, state: FinalState) -> dict[str, Any]:
    return {
        "stored": {"initial": float(flow.stored[0]), "final": float(flow.stored[-1])},
        **_grouped({name: float(volumes[-1]) for name, volumes in flow.accounts.items()}),
        **({"acquisitionTime": dict(flow.acquisition_times)} if flow.acquisition_times else {}),
        **({"steady": steady} if (steady := {p: _grouped(r) for p, r in flow.steady_rates.items()}) else {}),
        **(
            {}
            if flow.dates is None
            else {"dates": dict(zip(("start", "end"), as_dates(flow.dates[[0, -1]]), strict=True))}
        ),
        "massBalanceError": flow.mass_balance_error,
        "probes": dict(state.probes),
        "penetrationDepth": float(flow.penetration_depth[-1]),
        "timeSteps": len(flow.times) - 1,
        "nonlinearIterations": flow.iterations,
    }
