"""Every tuning number of the search. Shares are of the objective's scale unless they say otherwise."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchParameters:
    """They were set on the even seeds of benchmarks/search.py and on a Darcy model of area-to-point flow."""

    # An objective with a large constant part counts as no larger than so many times its gain over the layout,
    # or than so many times what is at stake in a mixed design. Without these a drain was 24% worse.
    gain_multiple: float = 5
    stake_multiple: float = 2

    # Start 1

    # It gives way after so many iterations if it is outside a bound, or if some material is this gray
    # against its own uniform mixture. The diaper stays below it, and area-to-point flow does not.
    patience: int = 10
    most_grayness: float = 0.45
    # It goes on after all if that gray design loses less than this by rounding, as the diaper with gravity.
    harmless_loss: float = 0.04
    # It cannot decide on a barrier, so there it gives way in any case before the default limit ends the run.
    barrier_patience: int = 60
    # With a feature size: the projection's sharpness, and the iterations of each but the last. At 1 the
    # filter alone acts, so a material can appear where the start has none.
    sharpnesses: tuple[float, ...] = (1, 2, 4, 8, 16)
    projection_iterations: int = 10
    # A stage is repeated on new time steps, so often at most, if they change the objective by this share.
    stale_steps: float = 0.005
    repeats: int = 2
    # It ends the search if it gains this much, and its rounding loses less.
    decisive: float = 0.02

    # The continuation

    # For a conductor: the projection's sharpness, SIMP's exponent and RAMP's ratio. The first stages lay out
    # the branches, and the last have no filter, so that twigs can be one cell wide. RAMP alone was 16% worse
    # on 20,000 cells, and SIMP alone 6% worse on a transient wick.
    of_conductors: tuple[tuple[float | None, float, float], ...] = (
        *((1, 1.5, 1), (1, 2, 1), (2, 2, 1)),
        *((None, 2, 4), (None, 2, 15), (None, 2, 100)),
    )
    # The filter's radius in cells. On 20,000 cells a wider one gained nothing, and coarse blocks lost.
    light_filter: float = 4 / 3
    # For a barrier: the sharpness, and the contrast over RAMP's ratio. The filter has a radius of two cells
    # to the end, or the wall would be cells that meet at their corners.
    of_barriers: tuple[tuple[float, float], ...] = ((1, 3), (1, 7), (2, 15), (4, 30), (8, 70), (16, 200))
    # The first move of a density. With 0.3 area-to-point flow was up to 25% worse.
    first_move: float = 0.05
    # A stage has settled once so many iterations gain less than this share.
    stage_iterations: int = 20
    settling_iterations: int = 4
    settled: float = 0.004
    violation_weight: float = 10  # of a broken bound, in that gain
    # Each further start's ripple is so much larger, as the logarithm of a factor on the shares. On a
    # capillary barrier the design improved by 20% from a ripple of 0.2 to one of 0.8.
    ripple: float = 0.3

    # Rounding

    # While rounding loses more than this share, grayness itself is penalised, with these weights in turn.
    negligible_loss: float = 0.001
    settled_rounding: float = 2e-4  # or until a weight moves the rounded objective by less than this
    gray_penalties: tuple[float, ...] = (0.5, 2, 8)
    sharpening_iterations: int = 4
    # The rounds and their iterations in which a rounding is brought inside its bounds.
    repairs: int = 4
    repair_iterations: int = 6
    # A repair first tries the materials of which a cell had this share in the mixed design.
    trace: float = 0.05
    # Two cells that meet at a corner are solved with at most this share of the material beside them.
    joint_leak: float = 0.02

    # Further starts

    # The search has failed while its best design is this much worse than the mixed one that it came from.
    failed_loss: float = 0.1
    # Otherwise a third start follows if the search has taken few solves, or the grid has few free cells, and
    # later ones while the last one paid. On few cells, and after a failure, plain shapes are tried too.
    few_cells: int = 1000
    cheap_solves: int = 65
    pays: float = 0.01
    most_starts: int = 5
    kept_candidates: int = 3

    # The local search: its trial designs, and the failures in a row that end it

    thorough_trials: tuple[int, int] = (30, 8)
    brief_trials: tuple[int, int] = (2, 2)  # after a decisive start 1
    refining_trials: tuple[int, int] = (70, 10)  # with `--accuracy`, on the first mesh
    refined_trials: tuple[int, int] = (16, 4)  # and on each finer one
    # A thorough one goes on, up to so many trials, while each ten of them gain this share.
    most_trials: int = 90
    trials_pay: float = 0.005
    most_changed_cells: int = 24
    # A lone cell that gives less than this share is idle, and a trial must gain the second.
    idle: float = 1e-4
    least_gain: float = 1e-6
    # A cell in a uniform plane carries no more than its neighbours bring: the polarisation of a disc.
    shielding: float = 0.5
    # The cost of a face between two materials, against a mean cell's share.
    compactness: float = 1e-3


TUNING = SearchParameters()
