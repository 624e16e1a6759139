"""What a fit leaves: summary.json, the material as text, and a picture."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamopt.case.model import Units
from foamopt.report.fit_picture import Panel, draw_fit
from foamopt.results.summary import SUMMARY
from foamopt.storage.files import write_whole
from foamopt.templating import render

log = logging.getLogger("foamopt")

OUTPUTS = (SUMMARY, "material.txt", "fit.png")


@dataclass(frozen=True)
class Block:
    """A material, or those of its entries that were fitted."""

    name: str
    values: Mapping[str, float]  # by entry, as "retention.alpha"
    fitted: Mapping[str, float | None]  # the standard errors
    parts: Mapping[str, str | None]  # its dictionaries, with their types
    remarks: Sequence[str] = ()


def write_outcome(
    folder: Path, units: Units, blocks: Sequence[Block], panels: Sequence[Panel]
) -> dict[str, Any]:
    text = "".join(render("material", units=units, **vars(block)) for block in blocks)
    write_whole(folder / "material.txt", text)
    write_whole(folder / "fit.png", draw_fit(panels))
    log.info("%s", text.rstrip())
    return {"material": text}
