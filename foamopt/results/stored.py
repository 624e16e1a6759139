"""The results that a command left in a folder."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamopt.arguments import checked
from foamopt.arrays import Floats
from foamopt.errors import InputError
from foamopt.results.design_file import DESIGN, Design, load_design
from foamopt.results.design_history import DesignHistory
from foamopt.results.flow_file import Simulation, load_simulation
from foamopt.results.summary import FORMAT, SUMMARY


@dataclass(frozen=True)
class Results:
    folder: Path
    summary: dict[str, Any]

    def design(self) -> Design:
        """The design that `run` found."""
        return load_design(self.folder / DESIGN)

    def history(self) -> Mapping[int, Floats]:
        """The design of each accepted iteration of `run`, by its number."""
        return DesignHistory(self.folder)

    def simulation(self, name: str = "flow") -> Simulation:
        """The flow over time: "flow" is what `simulate` solved, or a run's discrete design.

        A run also has "reference".
        """
        return load_simulation(self.folder, name)


@checked
def load_results(folder: str | Path) -> Results:
    """Open a results folder, such as CASE/results/run."""
    path = Path(folder) / SUMMARY
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}); give the results folder of a command") from None
    if not isinstance(summary, dict) or summary.get("format") != FORMAT:
        raise InputError(f"{path}: is not in a format that this foamopt knows; upgrade foamopt")
    return Results(path.parent, summary)
