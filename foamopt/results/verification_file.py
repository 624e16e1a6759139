"""verify.json: the reference and the discrete design on other discretisations, and what follows."""

import hashlib
import json
import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Literal

from foamopt.results.claim import REASONS, Claim, claim_of
from foamopt.results.contents import Contents
from foamopt.results.converged import Converged, violation
from foamopt.results.requirements import shortfall
from foamopt.results.tornado import Tornado, describe_tornado
from foamopt.storage.files import write_whole

log = logging.getLogger("foamopt")

VERIFICATION = "verify.json"
_FORMAT = 1
_LEAST_GAIN = 1e-3  # of the reference; the time steps alone are good for no less
_OVERSTATED = 0.05  # the share of the gain that a finer mesh may take without remark
_LARGEST_RATIO = 1e3  # a reference this much smaller than the gain is no yardstick

Verdict = Literal["holds", "sensitive", "artefact", "noGain", "incomplete"]


def gain(reference: float, design: float, sense: str | None) -> float:
    """Positive if the design is the better one."""
    return reference - design if sense == "minimise" else design - reference


def relative_gain(reference: float, design: float, sense: str | None) -> float | None:
    """As a share of the reference, or None if that is next to nothing."""
    volume = gain(reference, design, sense)
    return volume / abs(reference) if abs(volume) < _LARGEST_RATIO * abs(reference) else None


@dataclass(frozen=True)
class Trial:
    """Both designs on one discretisation. If a solve failed, there is an error and there are no values."""

    name: str
    refinement: int  # of the mesh, along each axis
    as_run: bool  # but for the mesh
    cells: int | None = None
    reference: dict[str, float] = field(default_factory=dict)  # the objective and the constraints
    discrete: dict[str, float] = field(default_factory=dict)
    error: str | None = None


@dataclass(frozen=True)
class Verification:
    """The first trial is the run's own discretisation."""

    trials: tuple[Trial, ...]
    sense: str | None
    bounds: dict[str, dict[str, float]]
    unit: str  # of the objective
    converged: Converged | None = None
    shortfall: str | None = None  # the sentence on the requirements that the design breaks
    claim: Claim = "share"
    tornado: Tornado | None = None

    def with_tornado(self, tornado: Tornado | None) -> "Verification":
        return replace(self, tornado=tornado)

    @property
    def solved(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.error is None]

    @property
    def is_relative(self) -> bool:
        """Whether gains are shares of the reference; else they are volumes."""
        return self.claim == "share" and all(
            relative_gain(*self._objectives(trial), self.sense) is not None for trial in self.solved
        )

    def gain(self, trial: Trial) -> float:
        if self.claim == "none":
            return 0.0
        reference, discrete = self._objectives(trial)
        return gain(reference, discrete, self.sense) / (abs(reference) if self.is_relative else 1)

    @property
    def spread(self) -> tuple[float, float]:
        gains = [self.gain(trial) for trial in self.solved]
        return min(gains), max(gains)

    @property
    def finest(self) -> Trial:
        """The run's own scheme on the finest mesh."""
        return max((trial for trial in self.solved if trial.as_run), key=lambda trial: trial.refinement)

    @property
    def verdict(self) -> Verdict:
        claimed = self.gain(self.trials[0])
        if self.claim == "none" or claimed <= (_LEAST_GAIN if self.is_relative else 0):
            return "noGain"
        if self.gain(self.finest) < claimed / 2:
            return "artefact"
        if self.spread[0] < claimed / 2:
            return "sensitive"
        return "holds" if len(self.solved) == len(self.trials) else "incomplete"

    def violation(self, name: str, trial: Trial) -> float:
        """By how much the discrete design is outside a constraint's bounds."""
        return violation(trial.discrete[name], self.bounds[name])

    def breaches(self, name: str) -> int:
        return sum(self.violation(name, trial) > 0 for trial in self.solved)

    def show(self, gain: float) -> str:
        if self.claim == "none":
            return "none"
        return f"{100 * gain:.1f}%" if self.is_relative else f"{gain:.4g} {self.unit}"

    @property
    def findings(self) -> list[str]:
        """In plain words: the verdict, then the constraints, what could not be solved, and what is broken."""
        return [
            self._conclusion(),
            *map(self.describe_constraint, self.bounds),
            *(f"Not solved ({trial.name}): {trial.error}" for trial in self.trials if trial.error),
            *(describe_tornado(self.tornado, self.unit) if self.tornado else ()),
            *filter(None, [self.shortfall]),
        ]

    def _conclusion(self) -> str:
        if self.claim == "none":
            return f"There is no gain to verify, as {REASONS['none']}"
        claimed, finest = self.show(self.gain(self.trials[0])), self.show(self.gain(self.finest))
        figures = f"{claimed} as run, "
        if self.finest.refinement > 1:
            figures += f"{finest} on a mesh {self.finest.refinement} times as fine, "
        low, high = map(self.show, self.spread)
        figures += f"and from {low} to {high} over {len(self.solved)} discretisations."
        match self.verdict:
            case "holds":
                overstated = self.gain(self.finest) < (1 - _OVERSTATED) * self.gain(self.trials[0])
                remark = ", though the run's mesh overstates it" if overstated else ""
                return f"The gain holds{remark}: {figures}"
            case "noGain":
                return f"The design is no better than the reference: its gain is {figures}"
            case "incomplete":
                return f"The gain is not fully verified, as some solves are missing: {figures}"
            case "sensitive":
                worst = min(self.solved, key=self.gain)
                return (
                    f"The gain depends on the discretisation, and more than half of it is lost with "
                    f"{worst.name}: {figures} Optimise on a finer mesh before you rely on it."
                )
            case "artefact":
                part = "The gain" if self.gain(self.finest) <= 0 else "Most of the gain"
                return f"{part} is an artefact of the mesh: {figures} Optimise on a finer mesh."

    def describe_constraint(self, name: str) -> str:
        values = [trial.discrete[name] for trial in self.solved]
        bounds = " and ".join(f"{side} {bound:.4g}" for side, bound in self.bounds[name].items())
        found = f"{min(values):.4g} to {max(values):.4g}, against {bounds}"
        if broken := self.breaches(name):
            return f"{name} is broken on {broken} of {len(values)} discretisations: {found}."
        return f"{name} holds on all {len(values)} discretisations: {found}."

    @staticmethod
    def _objectives(trial: Trial) -> tuple[float, float]:
        return trial.reference["objective"], trial.discrete["objective"]


def verification_of(
    contents: Contents, trials: Sequence[Trial], converged: Converged | None = None
) -> Verification:
    """Put trials together with what the run found out about its design."""
    record, summary = contents.record, contents.summary
    return Verification(
        tuple(trials),
        record.sense,
        record.bounds,
        record.unit_of(),
        converged,
        shortfall(summary),
        claim_of(summary),
    )


def save_verification(contents: Contents, verification: Verification) -> None:
    low, high = verification.spread
    entries = {
        "format": _FORMAT,
        "verdict": verification.verdict,
        "feasible": contents.summary.get("feasible"),
        "gain": {
            "relative": verification.is_relative,
            "asRun": verification.gain(verification.trials[0]),
            "finest": verification.gain(verification.finest),
            "min": low,
            "max": high,
        },
        "converged": verification.converged,
        "tornado": verification.tornado,
        "findings": verification.findings,
        "trials": [
            {"asRun" if key == "as_run" else key: value for key, value in asdict(trial).items()}
            for trial in verification.trials
        ],
        "subject": _subject(contents),
    }
    write_whole(contents.folder / VERIFICATION, json.dumps(entries, indent=2, allow_nan=False) + "\n")


def load_verification(contents: Contents) -> Verification | None:
    """The folder's verification, if it is of the design and the case that the folder holds now."""
    path = contents.folder / VERIFICATION
    if contents.design is None or not path.exists():
        return None
    try:
        entries = json.loads(path.read_bytes())
        if entries["format"] == _FORMAT and entries["subject"] == _subject(contents):
            trials = tuple(Trial(as_run=trial.pop("asRun"), **trial) for trial in entries["trials"])
            return verification_of(contents, trials, entries.get("converged")).with_tornado(
                entries.get("tornado")
            )
    except (OSError, ValueError, LookupError, TypeError):
        pass
    log.warning("%s is damaged or belongs to another design, and is left out; run `verify` again.", path)
    return None


def _subject(contents: Contents) -> str:
    assert contents.design is not None
    case = json.dumps(contents.record.identity["digests"], sort_keys=True)
    return hashlib.sha256(case.encode() + contents.design.discrete.tobytes()).hexdigest()
