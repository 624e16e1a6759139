"""Solves discrete designs under the step control, each of them once, and ranks them."""

import hashlib
import logging
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.features import thin_cells
from foamopt.design.joints import with_leaking_joints
from foamopt.errors import ForwardError
from foamopt.optimise.problem import grayness_names
from foamopt.search.flow import Flow
from foamopt.search.formulation import Formulation, Rank
from foamopt.search.parameters import TUNING
from foamopt.search.state import LAYOUT, Candidate, Journal

log = logging.getLogger("foamopt")

_BATCH = 4  # the same on any number of cores, so that the count of solves is too


class OutOfTimeError(Exception):
    """A new design was asked for after the search's time had run out."""


def as_candidate(origin: str, density: Floats, values: Mapping[str, float]) -> Candidate:
    """Make the candidate of a design that was never mixed."""
    solved = dict(values)
    return Candidate(
        origin=origin,
        density=density,
        values=solved,
        leaking=None,
        mixed=density,
        mixed_values=solved,
        loss=0,
    )


class Candidates:
    """The values stay in the state, so a step that was cut short is replayed without a solve.

    As a `Physics`, it gives an optimisation problem those values.
    """

    def __init__(self, formulation: Formulation, flow: Flow, journal: Journal) -> None:
        self._formulation, self._flow, self._journal = formulation, flow, journal
        self._stage, self._origin, self._may_stop = "", "", False
        self._slopes: tuple[str, Mapping[str, Floats]] = "", {}
        self._ahead: dict[str, Mapping[str, float] | None] = {}
        # A checkerboard conducts as the geometric mean of its two materials.
        ratios = formulation.conductivities / formulation.conductivities[:, None]
        self._leaks = np.minimum(0.5 / (1 + np.sqrt(np.maximum(ratios, 1 / ratios))), TUNING.joint_leak)

    def begin(self, stage: str, origin: str, *, may_stop: bool = True) -> None:
        """Name the designs that follow, for the history and for the summary."""
        self._stage, self._origin, self._may_stop = stage, origin, may_stop

    def solve(self, density: Floats) -> Candidate:
        journal, digest = self._journal, self._digest(density)
        is_new = digest not in journal.state.solved
        if is_new and self._may_stop and journal.is_out_of_time():
            raise OutOfTimeError
        known = self._ahead.pop(digest, None) or journal.state.solved.get(digest)
        values = dict(known or self._flow.evaluate(density).values)
        design = as_candidate(self._origin, density, values)
        design["leaking"] = journal.state.solved.get(f"{digest} leaking")
        if not is_new:
            return design

        solved, best = {**journal.state.solved, digest: values}, self.best_so_far()
        if self.has_sealing_joints(density) and (best is None or self.rank_of(design) < self.rank_of(best)):
            mixed = with_leaking_joints(self._formulation.variables, density, self._leaks)
            assert mixed is not None
            design["leaking"] = solved[f"{digest} leaking"] = dict(self._flow.evaluate(mixed).values)
        is_best = best is None or self.rank_of(design) < self.rank_of(best)
        discrete = dict.fromkeys(grayness_names(self._formulation.variables), 0.0)
        journal.record(self._stage, "accepted" if is_best else "rejected", values | discrete, density)
        journal.commit(solved=solved, best_trial=design if is_best else journal.state.best_trial)
        return design

    def has_sealing_joints(self, density: Floats) -> bool:
        """Where conduction is wanted, the mesh already gives a joint no credit."""
        traits, variables = self._journal.state.traits, self._formulation.variables
        is_barrier = traits is not None and not traits["wants_conduction"]
        return is_barrier and with_leaking_joints(variables, density, self._leaks) is not None

    def rank(self, density: Floats) -> Rank:
        try:
            return self.rank_of(self.solve(density))
        except ForwardError as error:
            log.warning("a design could not be solved: %s", error)
            return math.inf, math.inf, math.inf

    def rank_each(self, densities: Sequence[Floats]) -> list[Rank]:
        """Rank these as if in turn, and solve a few at a time."""
        ranks: list[Rank] = []
        for first in range(0, len(densities), _BATCH):
            batch, solved = densities[first : first + _BATCH], self._journal.state.solved
            new = {digest: one for one in batch if (digest := self._digest(one)) not in solved}
            self._ahead = dict(zip(new, self._flow.values_of_each(list(new.values())), strict=True))
            ranks += map(self.rank, batch)
        return ranks

    def rank_of(self, design: Candidate) -> Rank:
        """A design counts as it is with sealed joints or with leaking ones, whichever is worse."""
        reference = self._journal.state.reference
        ways = filter(None, [design["values"], design["leaking"]])
        return max(self._formulation.rank(design["density"], values, reference) for values in ways)

    def worsening(self, before: float, after: float) -> float:
        """Return the change of a ranked objective as a share, which a constant part of it cannot dilute."""
        reference = self._formulation.sign * self._journal.state.reference["objective"]
        gain = max(abs(before - reference), abs(after - reference))
        return (after - before) / (min(max(abs(before), abs(after)), TUNING.gain_multiple * gain) or 1)

    def values(self, density: Floats) -> Mapping[str, float]:
        design = self.solve(density)
        is_leak_worse = self.rank_of(design) > self.rank_of(design | {"leaking": None})
        return design["leaking"] if design["leaking"] and is_leak_worse else design["values"]

    def gradients(self, density: Floats) -> Mapping[str, Floats]:
        if (digest := self._digest(density)) != self._slopes[0]:
            self._slopes = digest, self._flow.gradients(self._flow.evaluate(density))
        return self._slopes[1]

    def best_so_far(self) -> Candidate | None:
        state = self._journal.state
        return min(filter(None, [*state.candidates[:1], state.best_trial]), key=self.rank_of, default=None)

    def ranked(self, designs: Iterable[Candidate]) -> list[Candidate]:
        """Keep the best few. Of two that are the same, the later one counts."""
        distinct = {self._digest(one["density"]): one for one in designs}
        return sorted(distinct.values(), key=self.rank_of)[: TUNING.kept_candidates]

    def known(self, designs: Iterable[Candidate]) -> dict[str, dict[str, float]]:
        return {self._digest(one["density"]): one["values"] for one in designs}

    def layout(self) -> list[Candidate]:
        """Return the layout, if the design grid holds it exactly and it has no thin feature."""
        variables, size = self._formulation.variables, self._formulation.settings.feature_size
        space = variables.space
        if variables.shares(space.layout).max(axis=1).min() < 1 - 1e-9:
            return []
        density = np.eye(len(space.materials))[space.layout.argmax(axis=-1)]
        if size is not None and thin_cells(space, density, size).any():
            return []
        return [as_candidate(LAYOUT, density, self._journal.state.reference)]

    def _digest(self, density: Floats) -> str:
        labels = self._formulation.variables.shares(density).argmax(axis=1).astype(np.int32)
        return hashlib.sha256(labels.tobytes()).hexdigest()[:24]
