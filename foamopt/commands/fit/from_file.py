"""`fit FILE`: a material from the measured curves of each sample."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Units
from foamopt.commands.fit.outcome import Block, write_outcome
from foamopt.errors import InputError
from foamopt.fitting.curves import fit_conductivity, fit_retention, with_defaults
from foamopt.fitting.lab_sheet import Measured, Options, Sample, read_lab_file
from foamopt.fitting.laws import log_conductivity, water_content
from foamopt.fitting.least_squares import Fit
from foamopt.reading.problems import Invalid, Report
from foamopt.report.fit_picture import Panel
from foamopt.report.lines import Chart
from foamopt.tables.quantities import CONDUCTIVITY, CONTENT, Quantity

log = logging.getLogger("foamopt")

_ENTRIES = {
    "l": "conductivity.l",
    **{name: f"retention.{name}" for name in ("alpha", "n", "entryHead", "lambda")},
}


@dataclass(frozen=True)
class _Fitted:
    block: Block
    panels: list[Panel]
    entries: dict[str, Any]  # of the summary


def read_curves(path: Path, conductivity: Path | None, options: Options) -> tuple[dict[str, Sample], Units]:
    """Read the samples, with the conductivities of a second file matched to them by name."""
    report = Report()
    try:
        samples, units = read_lab_file(path, CONTENT, options, report)
        if conductivity:
            options = replace(options, length=units.length, sheet=None)
            more, units = read_lab_file(conductivity, CONDUCTIVITY, options, report)
            samples = {name: samples.get(name, {}) | more.get(name, {}) for name in samples | more}
            for sample in (one for name, one in samples.items() if name not in more):
                sample.pop(CONDUCTIVITY, None)  # they are in the first file's units
        if not any(CONTENT in sample for sample in samples.values()):
            raise Invalid("has no water contents; add them")
        for name in (name for name, sample in samples.items() if CONTENT not in sample):
            whose = f"of the sample '{name}'" if name else "that name no sample"
            raise Invalid(f"has no water contents for the conductivities {whose}; name the samples alike")
    except Invalid as problem:
        raise InputError(f"{problem.where or path}: {problem}") from None
    for note in report.notes:
        log.info("%s", note)
    for warning in report.warnings:
        log.warning("%s", warning)
    return samples, units


def fit_curves(
    path: Path, samples: dict[str, Sample], units: Units, law: str, folder: Path
) -> dict[str, Any]:
    """Fit each sample, write the materials and their picture, and return the summary's entries."""
    is_single = len(samples) == 1
    fitted = {}
    for name, sample in zip(_names([path.stem] if is_single else samples), samples.values(), strict=True):
        try:
            fitted[name] = _fit_sample(name, sample, units, law, "" if is_single else f"{name}: ")
        except InputError as error:
            cure = "" if is_single else f" for {name}, or pool the samples with --samples off"
            raise InputError(f"{path}: {error}{cure}") from None
    blocks, panels = (
        [one.block for one in fitted.values()],
        [p for one in fitted.values() for p in one.panels],
    )
    outcome = {"law": law} | write_outcome(folder, units, blocks, panels)
    each = {name: one.entries for name, one in fitted.items()}
    return (next(iter(each.values())) if is_single else _together(each)) | outcome


def _names(given: Iterable[str]) -> list[str]:
    """Return a material's name for each, all different in any letter case."""
    names: list[str] = []
    for text in given:
        stem = re.sub(r"^(?![A-Za-z])", "soil", re.sub(r"[^A-Za-z0-9_-]", "_", text))[:64]
        choices = chain([stem], (f"{stem[:56]}_{number}" for number in count(2)))
        names.append(next(name for name in choices if name.lower() not in map(str.lower, names)))
    return names


def _together(each: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Return the entries of several samples, with each parameter named as sample.parameter."""
    return {
        "parameters": {
            f"{n}.{key}": value for n, one in each.items() for key, value in one["parameters"].items()
        },
        "sumOfSquares": sum(one["sumOfSquares"] for one in each.values()),
        "measurements": sum(one["measurements"] for one in each.values()),
        "atBounds": [f"{name}.{key}" for name, one in each.items() for key in one["atBounds"]],
        "indistinguishable": [
            [f"{name}.{key}" for key in group]
            for name, one in each.items()
            for group in one["indistinguishable"]
        ],
        "samples": each,
    }


def _fit_sample(name: str, sample: Sample, units: Units, law: str, prefix: str) -> _Fitted:
    fits = {CONTENT: (retention := fit_retention(law, sample[CONTENT]))}
    if CONDUCTIVITY in sample:
        fits[CONDUCTIVITY] = fit_conductivity(law, retention.values, sample[CONDUCTIVITY])
    for fit in fits.values():
        fit.tell(prefix)

    values = with_defaults({key: value for fit in fits.values() for key, value in fit.values.items()})
    unused = "l" if law == "gardner" else "conductivity.alpha"
    block = Block(
        name=name,
        values={_ENTRIES.get(key, key): value for key, value in values.items() if key != unused},
        fitted={_ENTRIES.get(key, key): error for fit in fits.values() for key, error in fit.errors.items()},
        parts={"retention": law, "conductivity": "gardner" if law == "gardner" else "mualem"},
        remarks=[] if "K0" in values else ["// K0 was not measured: add it here."],
    )
    panels = [_panel(kind, sample[kind], fit, law, values, units) for kind, fit in fits.items()]
    panels = [replace(one, axes=replace(one.axes, title=prefix + one.axes.title)) for one in panels]
    entries = retention.entries()
    if CONDUCTIVITY in fits:
        entries["conductivity"] = fits[CONDUCTIVITY].entries()
        entries["parameters"] = entries["parameters"] | entries["conductivity"].pop("parameters")
    return _Fitted(block, panels, entries)


def _panel(
    kind: Quantity, data: Measured, fit: Fit, law: str, values: dict[str, float], units: Units
) -> Panel:
    """Draw a curve beside its data, with a suction of 0 at a tenth of the least other."""
    least = -data.heads[data.heads < 0].max(initial=-np.inf) if data.heads.any() else 1
    suctions: Floats = np.maximum(-data.heads, least / 10)
    line = np.geomspace(suctions.min() / 2, suctions.max() * 2, 200)
    if kind is CONTENT:
        axes = Chart("Retention", f"suction, {units.length}", "water content", [], log_x=True)
        fitted = water_content(law, values, -line)
    else:
        axes = Chart(
            "Conductivity", f"suction, {units.length}", units.name((1, -1)), [], log_x=True, log_y=True
        )
        fitted = np.exp(log_conductivity(law, values, -line))
    return Panel(axes, (suctions, data.values), (line, fitted), fit.residuals)
