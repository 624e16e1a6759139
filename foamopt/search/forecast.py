"""About how many solves the search has left."""

from foamopt.search.parameters import TUNING
from foamopt.search.state import SearchState

_CONVERGING = 30  # the iterations of a stage that runs until it converges, on the paper's cases


def solves_left(state: SearchState) -> int:
    """Count the start in hand and the local search. Whether a further start follows is not known yet."""
    trials = (TUNING.thorough_trials if state.done and not state.is_decided else TUNING.brief_trials)[0]
    if state.start is None:
        stage = state.history[-1]["stage"] if state.history else ""
        return max(trials - sum(row["stage"] == stage for row in state.history), 1)
    planned = [stage.iterations or _CONVERGING for stage in state.start.stages]
    return trials + sum(planned[1:]) + max(sum(planned[:1]) - len(state.start.merits), 1)
