"""Checkpoints of formats 1 and 2, whose search is gone. Today's goes on from their designs."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from foamopt.commands.run.model import Model
from foamopt.commands.run.state import State
from foamopt.search.candidates import as_candidate
from foamopt.search.formulation import Formulation
from foamopt.search.multistart import CELLS
from foamopt.search.stages import first_stages, refined_stages
from foamopt.search.state import SearchState, Start


def read_state(stored: Mapping[str, Any]) -> State:
    """Read a checkpoint of any format. The search of an earlier one is left for `migrated_search`."""
    if "search" in stored:
        return State(**{**stored, "search": SearchState.of(stored["search"])})
    kept = {one.name: stored[one.name] for one in fields(State) if one.name in stored}
    history = {name: stored[name] for name in ("history", "stages", "grayness_bounds")}
    return State(**kept, search=SearchState(stored["reference"], None, **history))


def migrated_search(stored: Mapping[str, Any], formulation: Formulation, model: Model) -> SearchState:
    """Keep every discrete design that was found. Unless the search had ended, start from the best."""
    found = stored.get("found") or []
    if not found and stored["discrete"]:
        mixed = stored["optimised"] or stored["best"]
        found = [
            {
                "origin": "start 1",
                "discrete": stored["discrete"],
                "mixed": mixed["density"],
                "mixed_values": None,
            }
        ]
    candidates = [
        as_candidate(one["origin"], model.sorted(one["discrete"]["density"]), one["discrete"]["values"])
        | {"mixed": model.sorted(one["mixed"]), "mixed_values": one["mixed_values"]}
        for one in found
    ]
    search = replace(read_state(stored).search, candidates=candidates, met_bounds=bool(candidates))
    is_refined, is_cut_short = (
        stored.get("level", 0) > 0,
        len(stored["history"]) > (stored["finished_within"] or 0),
    )
    has_ended = stored.get("step", 0) > 0 if "step" in stored else not is_cut_short
    if candidates and has_ended and (stored["finished_within"] is not None or is_refined):
        is_done = stored["finished_within"] is not None or stored["step"] > 1
        return replace(search, done=[CELLS] if is_done else ["finer mesh"])

    if candidates and stored.get("step"):
        density = candidates[0]["mixed"]
    elif reached := stored["optimised"] or stored["best"]:
        density = model.sorted(reached["density"])
    else:
        density = candidates[0]["mixed"] if candidates else model.space.layout
    stages = (refined_stages if is_refined else first_stages)(formulation.settings)
    start = Start("finer mesh" if is_refined else "start 1", stages, formulation.start(density))
    return replace(search, start=start)
