"""What a run says of its result."""

import logging
from collections.abc import Mapping
from typing import Any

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
    if (objective["discrete"] - objective["reference"]) * (1 if entries["sense"] == "maximise" else -1) <= 0:
        log.warning("the discrete design's objective is no better than the layout's.")
    for name, constraint in entries["constraints"].items():
        if constraint["violation"] > 0:
            log.warning("the discrete design breaks %s by %.3g %s3.", name, constraint["violation"], unit)


def tell(results: Results) -> None:
    summary, unit = results.summary, results.summary["units"]["length"]
    warn_of_shortfalls(summary["status"], summary, unit)
    if summary["status"] == "converged":
        log.info(
            "Converged in %d iterations, with %d forward solves.",
            summary["iterations"],
            summary["evaluations"],
        )
    figures = ", ".join(f"{name} {value:.6g}" for name, value in summary["objective"].items())
    log.info("Objective, in %s3: %s", unit, figures)
    log.info("Results are in %s", results.folder)
