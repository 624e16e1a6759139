"""`fit FILE.csv`: a material from its measured curves."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Units
from foamopt.commands.fit.outcome import Block, write_outcome
from foamopt.errors import InputError
from foamopt.fitting.curves import fit_conductivity, fit_retention, with_defaults
from foamopt.fitting.lab_sheet import Measured, read_lab_sheet
from foamopt.fitting.laws import log_conductivity, water_content
from foamopt.fitting.least_squares import Fit
from foamopt.reading.problems import Invalid
from foamopt.report.fit_picture import Panel
from foamopt.report.lines import Chart

_ENTRIES = {
    "l": "conductivity.l",
    **{name: f"retention.{name}" for name in ("alpha", "n", "entryHead", "lambda")},
}


def read_curves(
    path: Path, conductivity: Path | None, length: str | None, time: str | None
) -> tuple[dict[str, Measured], Units]:
    try:
        data, units = read_lab_sheet(path, length, time)
        if conductivity:
            more, units = read_lab_sheet(conductivity, units.length, time, only="conductivity")
            data |= more
        if "content" not in data:
            raise Invalid("has no water contents; add them")
    except Invalid as problem:
        raise InputError(f"{problem.where or path}: {problem}") from None
    return data, units


def fit_curves(path: Path, data: dict[str, Measured], units: Units, law: str, folder: Path) -> dict[str, Any]:
    try:
        retention = fit_retention(law, data["content"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    fits = {"content": retention}
    if "conductivity" in data:
        fits["conductivity"] = fit_conductivity(law, retention.values, data["conductivity"])
    for fit in fits.values():
        fit.tell()

    values = with_defaults({name: value for fit in fits.values() for name, value in fit.values.items()})
    unused = "l" if law == "gardner" else "conductivity.alpha"
    block = Block(
        name=re.sub(r"^(?![A-Za-z])", "soil", re.sub(r"[^A-Za-z0-9_-]", "_", path.stem))[:64],
        values={_ENTRIES.get(name, name): value for name, value in values.items() if name != unused},
        fitted={
            _ENTRIES.get(name, name): error for fit in fits.values() for name, error in fit.errors.items()
        },
        parts={"retention": law, "conductivity": "gardner" if law == "gardner" else "mualem"},
        remarks=[] if "K0" in values else ["// K0 was not measured: add it here."],
    )
    panels = [_panel(key, data[key], fit, law, values, units) for key, fit in fits.items()]
    entries: dict[str, Any] = (
        retention.entries() | {"law": law} | write_outcome(folder, units, [block], panels)
    )
    if "conductivity" in fits:
        entries["conductivity"] = fits["conductivity"].entries()
        entries["parameters"] = entries["parameters"] | entries["conductivity"].pop("parameters")
    return entries


def _panel(key: str, data: Measured, fit: Fit, law: str, values: dict[str, float], units: Units) -> Panel:
    """A suction of 0 is drawn at a tenth of the least other."""
    least = -data.heads[data.heads < 0].max(initial=-np.inf) if data.heads.any() else 1
    suctions: Floats = np.maximum(-data.heads, least / 10)
    line = np.geomspace(suctions.min() / 2, suctions.max() * 2, 200)
    if key == "content":
        axes = Chart("Retention", f"suction, {units.length}", "water content", [], log_x=True)
        fitted = water_content(law, values, -line)
    else:
        axes = Chart(
            "Conductivity", f"suction, {units.length}", units.name((1, -1)), [], log_x=True, log_y=True
        )
        fitted = np.exp(log_conductivity(law, values, -line))
    return Panel(axes, (suctions, data.values), (line, fitted), fit.residuals)
