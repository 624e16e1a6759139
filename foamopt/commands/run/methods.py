"""Which method ran which stages, so that the optimiser is credited with its own alone."""

from foamopt.search.state import SearchState

_ON_WHOLE_CELLS = {
    "sketches": "enumeration",
    "cells": "whole-cell search",
    "repair": "whole-cell search",
    "rounded": "rounding",
    "new corners": "rounding",
}


def methods(search: SearchState, optimiser: str) -> dict[str, list[str]]:
    """List the starts and the stages of the history under the method that ran them."""
    # A run begun by an earlier release has no record, and had SLP in some stages whatever was chosen.
    unrecorded = "SLP" if optimiser == "SLP" else "not recorded"
    recorded = {stage["name"]: stage.get("method", unrecorded) for stage in search.stages}
    ran: dict[str, dict[str, None]] = {}
    for name in dict.fromkeys(row["stage"] for row in search.history):
        start, _, stage = name.rpartition(": ")
        method = recorded.get(name) or _ON_WHOLE_CELLS.get(stage, optimiser)
        if method != "rounding":
            ran.setdefault(method, {})[stage if method in _ON_WHOLE_CELLS.values() else start or stage] = None
    return {method: list(stages) for method, stages in ran.items()}
