"""A file of retention data, and of conductivities if it has any."""

import logging
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Units
from foamopt.reading.problems import Where
from foamopt.reading.text import read_text
from foamopt.tables.columns import in_unit, unit_of
from foamopt.tables.curves import as_heads
from foamopt.tables.numbers import flags_among, read_numbers
from foamopt.tables.sheet import Sheet, is_number, read_sheet
from foamopt.tables.units import Wanted

log = logging.getLogger("foamopt")

_NAMES = {
    "head": r"(h|psi|ψ|pF|(matric |water |soil )*(head|pressure|suction|tension|potential)|saugspannung)\b",
    "content": r"(theta|θ|vwc|swc|wc|(vol\S* )?(water|moisture)|wassergehalt)(\b|_|Content)"
    r"(?!.*(potential|head))",
    "conductivity": r"(k|kh|(unsaturated |hydraulic )*conductivity)\b",
    "sigma": r"(sigma|\u03c3|sd|std|stdev|error)\b",
}


@dataclass(frozen=True, eq=False)
class Measured:
    heads: Floats
    values: Floats
    sigma: Floats | float = 1.0


def read_lab_sheet(
    path: Path, length: str | None, time: str | None, only: str | None = None
) -> tuple[dict[str, Measured], Units]:
    """By "content" and "conductivity". Units that are not given are the file's, or else cm and d."""
    sheet = read_sheet(read_text(path), Where(str(path)), ("by name",))
    columns = _columns(sheet, only or "content")
    of_heads, of_k = (
        unit_of(sheet, columns[key]) if key in columns else None for key in ("head", "conductivity")
    )
    per = (of_k or "").rpartition("/")[2]
    units = Units(
        length or (of_heads if of_heads in ("m", "cm", "mm") else "cm") or "cm",
        time or (per if per in ("s", "min", "h") else "d"),
    )
    wanted = {"head": Wanted(units.length, True), "conductivity": Wanted(units.name((1, -1)))}
    lacking = [column for key, column in columns.items() if key != "head"]
    data = {}
    for (key, column), values in zip(
        columns.items(), read_numbers(sheet, [*columns.values()], lacking), strict=True
    ):
        for flag in flags_among(values, are_heads=key == "head"):
            raise sheet.fault(
                values.index(flag), f"{flag:g} looks like a flag for a missing value; leave it empty"
            )
        unit = unit_of(sheet, column) or (unit_of(sheet, columns["content"]) if key == "sigma" else None)
        data[key] = in_unit(
            sheet,
            column,
            values,
            unit,
            wanted.get(key, Wanted("")),
            lambda text: log.info("%s: %s", path, text),
        )

    data["head"] = as_heads(data["head"])
    _check_ranges(sheet, data)
    heads, found = np.array(data["head"]), {}
    for key in ("content", "conductivity"):
        if key in data and only in (None, key) and (kept := np.isfinite(data[key])).any():
            sigma = np.array(data["sigma"])[kept] if key == "content" and "sigma" in data else 1.0
            found[key] = Measured(heads[kept], np.array(data[key])[kept], sigma)
    return found, units


def _columns(sheet: Sheet, second: str) -> dict[str, int]:
    named: dict[str, int] = {}
    for key, pattern in _NAMES.items():
        if len(found := sheet.matching(pattern)) > 1:
            names = " and ".join(f"'{sheet.label(column)}'" for column in found)
            raise sheet.header_fault(
                f"{names} could each be the {key}; keep one such column, with repeats as rows"
            )
        if found:
            named[key] = found[0]
    filled = sorted(
        {column for row in sheet.rows[:100] for column, cell in enumerate(row) if is_number(cell)}
    )
    others = [column for column in filled if column not in named.values()]
    if len(missing := [key for key in ("head", second) if key not in named]) != len(others) and missing:
        raise sheet.header_fault(
            "does not show which column is which; name them head, theta and K, with units"
        )
    if not missing and others:
        log.info(
            "%s: not used: %s", sheet.where.file, ", ".join(sheet.label(i) or str(i + 1) for i in others)
        )
    return named | dict(zip(missing, others, strict=False))


def _check_ranges(sheet: Sheet, data: dict[str, list[float]]) -> None:
    checks = {
        "head": (-math.inf, 0, "the head is above 0, and others below; write all suctions with one sign"),
        "content": (0, 1, "the water content is not between 0 and 1; for per cent, put (%) in the header"),
        "conductivity": (1e-300, math.inf, "the conductivity is not above 0; leave it empty"),
        "sigma": (1e-300, math.inf, "the standard deviation is not above 0; correct it"),
    }
    for key, values in data.items():
        low, high, message = checks[key]
        for row, value in enumerate(values):
            is_needed = key == "sigma" and math.isfinite(data.get("content", values)[row])
            if value < low or value > high or (is_needed and math.isnan(value)):
                raise sheet.fault(row, message)
