"""Which method ran which stages, so that the optimiser is credited with its own alone."""

from foamopt.case.model import Optimisation
from foamopt.commands.run.state import State
from foamopt.optimise.swaps import Swaps


def methods(state: State, settings: Optimisation, optimiser: str) -> dict[str, list[str]]:
    """List the stages of the history under the method that ran them."""
    of_stage = {"sketches": "enumeration", "cells": "whole-cell search"}
    if settings.feature_size is None:
        of_stage["repair"] = Swaps.name
    for stage in state.stages:
        # A run begun by an earlier release has no record, and had SLP in some stages whatever was chosen.
        unrecorded = of_stage.get(stage["name"], "SLP" if optimiser == "SLP" else "not recorded")
        of_stage[stage["name"]] = stage.get("method", unrecorded)

    stages: dict[str, list[str]] = {}
    for name in dict.fromkeys(row["stage"] for row in state.history):
        stages.setdefault(of_stage.get(name, optimiser), []).append(name)
    return stages
