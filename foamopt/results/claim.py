"""What may be claimed of a gain, where a figure is only the liquid that was there at the start."""

from collections.abc import Mapping
from typing import Any, Literal

from foamopt.results.converged import Converged, Estimate

Claim = Literal["share", "amount", "none"]

REASONS: dict[Claim, str] = {
    "amount": "no liquid reaches the objective's region in the reference, so the gain is given as an "
    "amount, and not as a percentage.",
    "none": "no liquid reaches the objective's region in the discrete design: its figure is only initial "
    "liquid, and no gain is claimed. Lengthen the phase, or move the region nearer to the inlet.",
}


def claim_of(summary: Mapping[str, Any]) -> Claim:
    claim: Claim = summary.get("gainClaim", "share")
    return claim


def withheld(converged: Converged, claim: Claim) -> Converged:
    """Return the estimates, without the gain unless that is a share of the reference."""
    return converged if claim == "share" else {**converged, "gain": Estimate(value=None, error=None)}
