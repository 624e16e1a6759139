"""What a run says of its result."""

import logging
from collections.abc import Mapping
from typing import Any

from foamopt.arrays import Floats
from foamopt.case.model import Case
from foamopt.design.channels import channels_of
from foamopt.design.space import DesignSpace
from foamopt.errors import OptimiserError
from foamopt.results import requirements
from foamopt.results.claim import REASONS, claim_of
from foamopt.results.converged import cautions, describe
from foamopt.results.stored import Results
from foamopt.results.verification_file import gain
from foamopt.results.worst import describe_worst

log = logging.getLogger("foamopt")

_LOST = 0.5  # the share of the objective by which a cut channel shows


def check_channels(
    case: Case, space: DesignSpace, mixed: Floats, discrete: Floats, entries: Mapping[str, Any], status: str
) -> None:
    """Find a channel that the feature size has cut, and much of the objective with it.

    A search that ends without its own channel has failed, and says so unless its status already does.
    The layout's channel may have been beyond the volumes.
    """
    if case.optimisation is None or case.optimisation.feature_size is None:
        return
    objective, labels = entries["objective"], discrete.argmax(-1)
    for key, name, density in (("optimised", "mixed design", mixed), ("reference", "layout", space.layout)):
        loss = gain(objective["discrete"], objective[key], entries["sense"])
        if loss <= _LOST * max(abs(objective["discrete"]), abs(objective[key])):
            continue
        for channel in channels_of(space, density, labels):
            if not channel.is_cut(labels):
                continue
            message = (
                f"the {name}'s channel of {space.materials[channel.material]} is cut in the discrete design: "
                "no joined design was found with necks of the full featureSize. "
                "Allow more of it, or lower featureSize, in system/optimisationDict."
            )
            if key == "optimised" and status not in ("maxTime", "stopped", "infeasible"):
                raise OptimiserError(message)
            log.warning("%s", message)
            return


def warn_of_shortfalls(status: str, entries: Mapping[str, Any]) -> None:
    """Before the summary is written, which keeps the warnings."""
    objective = entries.get("worst", entries["objective"])
    if status == "maxIterations":
        log.warning(
            "stopped at the limit of %d iterations. Raise optimiser.maxIterations and run again to go on.",
            entries["iterations"],
        )
    elif status == "maxTime":
        log.warning("stopped at the limit of optimiser.maxTime. Run again to go on for as long once more.")
    elif status == "stopped":
        log.warning("the callback stopped the run. Run again to go on.")
    elif status == "stalled":
        log.warning("%s could not improve the design further, but did not converge.", entries["optimiser"])
    if reason := REASONS.get(claim_of(entries)):
        log.warning("%s", reason)
    if entries.get("origin") == "layout":
        log.warning("no better design was found, so the discrete design is the layout.")
    elif (objective["discrete"] - objective["reference"]) * (
        1 if entries["sense"] == "maximise" else -1
    ) <= 0:
        log.warning("the discrete design's objective is no better than the layout's.")
    elif "worst" in entries:
        pass  # the estimate is of the nominal materials, for which the design was not made
    elif (gain := entries.get("converged", {}).get("gain", {}).get("value")) is not None and gain <= 0:
        log.warning("on an infinitely fine mesh the gain is lost; optimise with `run --accuracy`.")
    for name, requirement in requirements.broken(entries).items():
        log.warning(
            "the discrete design breaks %s", requirements.describe(name, requirement).replace("³", "3")
        )
    for name, requirement in entries.get("requirements", {}).items():
        if name.startswith("volume.") and requirement["met"] and requirement["remark"]:
            log.warning("%s", requirements.describe(name, requirement))
    for name, constraint in entries["constraints"].items():
        if constraint["violation"] > 0 and "requirements" not in entries:  # of an earlier release
            log.warning("the discrete design breaks %s by %.3g.", name, constraint["violation"])
    for caution in cautions(entries["converged"], entries["constraints"]) if "converged" in entries else ():
        log.warning("%s", caution)


def tell(results: Results) -> None:
    summary = results.summary
    unit = (
        summary.get("functionUnits", {}).get("objective", f"{summary['units']['length']}³").replace("³", "3")
    )
    warn_of_shortfalls(summary["status"], summary)
    if summary["status"] == "converged":
        log.info(
            "Converged in %d iterations, with %d forward solves.",
            summary["iterations"],
            summary["evaluations"],
        )
    if methods := summary.get("methods"):
        log.info("Methods: %s", "; ".join(f"{name} in {', '.join(ran)}" for name, ran in methods.items()))
    figures = ", ".join(f"{name} {value:.6g}" for name, value in summary["objective"].items())
    log.info("Objective%s: %s", f", in {unit}" if unit else "", figures)
    for line in describe(summary["converged"]) if "converged" in summary else ():
        log.info("%s", line)
    for line in describe_worst(summary["worst"]) if "worst" in summary else ():
        log.info("%s", line)
    log.info("Results are in %s", results.folder)
    if shortfall := requirements.shortfall(summary):
        log.info("%s", shortfall)
