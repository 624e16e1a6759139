"""What follows a stage, a rounding and a step of the search."""

from dataclasses import replace

import pytest

from foamopt.search.multistart import next_step
from foamopt.search.stages import Stage, after_rounding, after_stage
from foamopt.search.state import SearchState

OPTIMISE = Stage("optimise", "converge", repeats=1)
SHARPEN, REPAIR = Stage("sharpen", "sharpen", 4), Stage("repair", "repair", 6, repeats=1)


@pytest.mark.parametrize(
    ("stages", "gave_way", "is_stale", "left"),
    [
        ([OPTIMISE, SHARPEN], False, False, [SHARPEN]),
        ([OPTIMISE, SHARPEN], True, False, []),
        ([OPTIMISE, SHARPEN], False, True, [replace(OPTIMISE, repeats=0), SHARPEN]),
        ([replace(OPTIMISE, repeats=0), SHARPEN], False, True, [SHARPEN]),
        ([REPAIR], False, False, [replace(REPAIR, repeats=0)]),
        ([replace(REPAIR, repeats=0)], False, False, []),
    ],
)
def test_after_a_stage(stages, gave_way, is_stale, left):
    assert after_stage(stages, gave_way=gave_way, is_stale=is_stale) == left


@pytest.mark.parametrize(
    ("stages", "is_faithful", "breaks_bound", "left"),
    [
        ([SHARPEN, REPAIR], True, False, []),
        ([SHARPEN, REPAIR], False, False, [SHARPEN, REPAIR]),
        ([REPAIR], False, False, []),
        ([REPAIR], False, True, [REPAIR]),
    ],
)
def test_after_a_rounding(stages, is_faithful, breaks_bound, left):
    assert after_rounding(stages, is_faithful=is_faithful, breaks_bound=breaks_bound) == left


def after(*done, gain=0, solves=0, is_decided=False, wants_conduction=True):
    state = SearchState({}, None, done=list(done), gains={done[-1]: gain}, history=[{}] * solves)
    return replace(
        state, is_decided=is_decided, traits={"wants_conduction": wants_conduction, "symmetries": []}
    )


TWO, THREE = ("start 1", "start 2"), ("start 1", "start 2", "sketches", "start 3")


@pytest.mark.parametrize(
    ("state", "starts", "has_failed", "is_coarse", "step"),
    [
        (after("start 1", is_decided=True), None, False, True, "cells"),
        (after("start 1", solves=500), None, False, False, "start 2"),
        (after("start 1"), 1, True, True, "cells"),
        (after("start 1", is_decided=True), 2, False, False, "start 2"),
        (after(*TWO, solves=100), None, False, False, "cells"),
        (after(*TWO, solves=40), None, False, False, "start 3"),
        (after(*TWO, solves=100), None, True, False, "sketches"),
        (after(*TWO, solves=100), None, False, True, "sketches"),
        (after(*TWO, solves=100, wants_conduction=False), None, False, False, "start 3"),
        (after(*THREE, gain=0.1), None, False, False, "start 4"),
        (after(*THREE), None, False, True, "start 4"),
        (after(*THREE), None, False, False, "cells"),
        (after(*THREE, solves=500), None, True, False, "start 4"),
        (after(*THREE, "start 4", "start 5", gain=1), None, True, True, "cells"),
        (after("finer mesh"), 3, True, True, "cells"),
        (after("start 1", "cells"), 3, True, True, None),
    ],
)
def test_the_next_step(state, starts, has_failed, is_coarse, step):
    assert next_step(state, starts, has_failed=has_failed, is_coarse=is_coarse) == step
