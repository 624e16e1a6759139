"""What a run says of its result."""

import logging
from collections.abc import Mapping
from typing import Any

from foamopt.results.converged import cautions, describe
from foamopt.results.stored import Results

log = logging.getLogger("foamopt")


def warn_of_shortfalls(status: str, entries: Mapping[str, Any], unit: str) -> None:
    """Before the summary is written, which keeps the warnings."""
    objective = entries["objective"]
    if status == "maxIterations":
        log.warning(
            "stopped at the limit of %d iterations. Raise optimiser.maxIterations and run again to go on.",
            entries["iterations"],
        )
    elif status == "stalled":
        log.warning("%s could not improve the design further, but did not converge.", entries["optimiser"])
    if entries.get("origin") == "layout":
        log.warning("no better design was found, so the discrete design is the layout.")
    elif (objective["discrete"] - objective["reference"]) * (
        1 if entries["sense"] == "maximise" else -1
    ) <= 0:
        log.warning("the discrete design's objective is no better than the layout's.")
    elif (gain := entries.get("converged", {}).get("gain", {}).get("value")) is not None and gain <= 0:
        log.warning("on an infinitely fine mesh the gain is lost; optimise with `run --accuracy`.")
    for name, constraint in entries["constraints"].items():
        if constraint["violation"] > 0:
            log.warning(
                "the discrete design breaks %s by %.3g%s.",
                name,
                constraint["violation"],
                _unit(entries, name, " ", unit),
            )
    for caution in cautions(entries["converged"], entries["constraints"]) if "converged" in entries else ():
        log.warning("%s", caution)


def _unit(entries: Mapping[str, Any], name: str, prefix: str, length: str) -> str:
    unit = entries.get("functionUnits", {}).get(name.partition(".")[0], f"{length}³")
    return prefix + unit.replace("³", "3") if unit else ""


def tell(results: Results) -> None:
    summary, unit = results.summary, results.summary["units"]["length"]
    warn_of_shortfalls(summary["status"], summary, unit)
    if summary["status"] == "converged":
        log.info(
            "Converged in %d iterations, with %d forward solves.",
            summary["iterations"],
            summary["evaluations"],
        )
    if methods := summary.get("methods"):
        log.info("Methods: %s", "; ".join(f"{name} in {', '.join(ran)}" for name, ran in methods.items()))
    figures = ", ".join(f"{name} {value:.6g}" for name, value in summary["objective"].items())
    log.info("Objective%s: %s", _unit(summary, "objective", ", in ", unit), figures)
    for line in describe(summary["converged"]) if "converged" in summary else ():
        log.info("%s", line)
    log.info("Results are in %s", results.folder)
