"""A file of retention data and conductivities, of one sample or of several."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import METRES, SECONDS, Units
from foamopt.reading.problems import Invalid, Report, Where
from foamopt.tables.columns import Column, Request, read_column
from foamopt.tables.curves import as_heads
from foamopt.tables.files import read_sheets
from foamopt.tables.headers import bare_name, read_header
from foamopt.tables.quantities import BY_WEIGHT, CONDUCTIVITY, CONTENT, HEAD, SHARE, Quantity
from foamopt.tables.sheet import BY_NAME, Sheet
from foamopt.tables.splitting import is_number

_SIGMA = replace(SHARE, name="sigma", names=r"\b(sigma|\u03c3|sd|std|stdev|error)\b")
_SAMPLE = (
    r"^(\w+ )?(sample|soil|material|specimen|core|horizon|layer|depth|site|treatment"
    r"|probe|boden|id|name|code)s?"
    r"( ?(id|no|nr|name|number|code|label|type|#))?$"
)
_LEAST_ROWS = 4  # of a sample that can be fitted alone
# The measurements among the sheets of a HYPROP workbook, whose others hold HYPROP's own fit.
_HYPROP = re.compile(r"Evaluation-(Retention|Conductivity K\(pF\))")


@dataclass(frozen=True, eq=False)
class Measured:
    heads: Floats
    values: Floats
    sigma: Floats | float = 1.0


Sample = dict[Quantity, Measured]  # its water contents, its conductivities or both


@dataclass(frozen=True)
class Options:
    length: str | None = None  # of the material; by default the file's, or else cm
    time: str | None = None
    sheet: str | None = None
    samples: str | None = None  # the column that names them, or "off"


def read_lab_file(
    path: Path, wanted: Quantity, options: Options, report: Report
) -> tuple[dict[str, Sample], Units]:
    """Return the samples by their names, of which a single one has none. Raises Invalid."""
    sheets = read_sheets(path, str(path), options.sheet, BY_NAME)
    if len(sheets) > 1:
        sheets = _with_curves(sheets, wanted, path, report)
    layouts = {title: _layout(one, wanted, len(sheets) > 1, report) for title, one in sheets.items()}
    units = _units([(sheets[title], layout) for title, layout in layouts.items()], options)
    by_sheet = sum(wanted in layout for layout in layouts.values()) > 1
    samples: dict[str, Sample] = {}
    for title, layout in layouts.items():
        for name, sample in _samples(sheets[title], layout, units, options, report).items():
            known = samples.setdefault(f"{title * by_sheet} {name}".strip(), {})
            if known.keys() & sample.keys():
                raise Invalid(
                    "has conductivities in several sheets; choose one with --sheet", Where(str(path))
                )
            known |= sample
    return samples, units


def _with_curves(sheets: dict[str, Sheet], wanted: Quantity, path: Path, report: Report) -> dict[str, Sheet]:
    """Return those of a workbook's sheets whose headers name a curve."""
    measured = {title: one for title, one in sheets.items() if _HYPROP.match(title)} or sheets
    kinds = {wanted, CONDUCTIVITY}
    found = {t: one for t, one in measured.items() if HEAD in (named := _named(one)) and kinds & named.keys()}
    if not found:
        message = f"has no sheet with columns named head and theta; choose with --sheet: {', '.join(sheets)}"
        raise Invalid(message, Where(str(path)))
    if unused := [title for title in sheets if title not in found]:
        report.note(Where(str(path)), f"sheets that are not used: {', '.join(unused)}")
    return found


def _named(sheet: Sheet) -> dict[Quantity, list[int]]:
    named: dict[Quantity, list[int]] = {}
    for index, label in enumerate(sheet.labels):
        header = read_header(label)
        is_pressure = not header.words and any(unit.kind == "pressure" for unit in header.sure_units)
        if re.search(_SIGMA.names, label.lower().replace("_", " ")):
            is_of_another = header.names(HEAD) or header.has(r"\b(k|h|head|suction|conductivity)\b")
            kind = None if is_of_another else _SIGMA
        else:
            kind = HEAD if is_pressure else next(filter(header.names, (HEAD, CONTENT, CONDUCTIVITY)), None)
        if kind:
            named.setdefault(kind, []).append(index)
    if by_volume := [i for i in named.get(CONTENT, []) if not read_header(sheet.labels[i]).has(BY_WEIGHT)]:
        named[CONTENT] = by_volume
    return named


def _layout(
    sheet: Sheet, wanted: Quantity, is_one_of_many: bool, report: Report
) -> dict[Quantity, list[int]]:
    """Return the columns of each quantity. Those without a name are taken in order."""
    named = _named(sheet)
    numeric = {index for row in sheet.rows[:100] for index, cell in enumerate(row) if is_number(cell)}
    others = sorted(numeric.difference(*named.values()))
    missing = [] if is_one_of_many else [kind for kind in (HEAD, wanted) if kind not in named]
    unnamed = [index for index in others if not read_header(sheet.label(index)).has(_SAMPLE)]
    unnamed = others if len(others) == len(missing) else unnamed
    if missing and len(missing) != len(unnamed):
        raise sheet.header_fault(
            "does not show which column is which; name them head, theta and K, with units"
        )
    if not missing and others:
        report.note(sheet.where, f"not used as values: {', '.join(map(sheet.name, others))}")
    named |= {kind: [index] for kind, index in zip(missing, unnamed, strict=False)}
    if wanted is CONDUCTIVITY:
        named = {kind: named[kind] for kind in (HEAD, CONDUCTIVITY)}
    is_wide = len(named.get(CONTENT, [])) > 1
    for kind in (CONDUCTIVITY, _SIGMA):
        if len(columns := named.get(kind, [])) > 1 or (columns and is_wide):
            raise _too_many(sheet, columns if len(columns) > 1 else named[CONTENT])
    return named


def _too_many(sheet: Sheet, columns: list[int]) -> Invalid:
    names = " and ".join(map(sheet.name, columns))
    return sheet.header_fault(
        f"{names} hold the same quantity; keep one, with a column that names the samples"
    )


def _units(layouts: list[tuple[Sheet, dict[Quantity, list[int]]]], options: Options) -> Units:
    """Return the units that are asked for, or else those of the file's heads and conductivities."""

    def units_of(kind: Quantity) -> list[str]:
        labels = [sheet.label(index) for sheet, layout in layouts for index in layout.get(kind, [])]
        return [unit.text for label in labels for unit in read_header(label).sure_units]

    length = next((one for one in units_of(HEAD) if one in METRES), "cm")
    time = next((per for one in units_of(CONDUCTIVITY) if (per := one.rpartition("/")[2]) in SECONDS), "d")
    return Units(options.length or length, options.time or time)


def _samples(
    sheet: Sheet, layout: dict[Quantity, list[int]], units: Units, options: Options, report: Report
) -> dict[str, Sample]:
    def read(kind: Quantity, index: int) -> Column:
        request = Request(kind, units.length, units.time, may_lack=kind is not HEAD, has_entries=False)
        return read_column(sheet, index, request, report)

    heads = _heads([read(HEAD, index) for index in layout[HEAD]])
    names = np.array(_sample_names(sheet, layout, options.samples, report))
    samples: dict[str, Sample] = {}
    for kind in (CONTENT, CONDUCTIVITY):
        for index in layout.get(kind, []):
            values, sigma = np.array((column := read(kind, index)).values), np.ones(len(heads))
            if kind is CONDUCTIVITY:
                _require(sheet, ~(values <= 0), "the conductivity is not above 0; leave it empty")
            elif _SIGMA in layout:
                own = read(_SIGMA, layout[_SIGMA][0])
                has_unit = own.factor != 1 or read_header(sheet.label(own.index)).sure_units
                sigma = np.array(own.values) * (1 if has_unit else column.factor)
                _require(
                    sheet, (sigma > 0) | np.isnan(values), "the standard deviation is not above 0; correct it"
                )
            suffix = bare_name(sheet.label(index)) * (len(layout[kind]) > 1 and options.samples != "off")
            for name in dict.fromkeys(names.tolist()):
                if (kept := (names == name) & np.isfinite(values)).any():
                    sample = samples.setdefault(f"{name} {suffix}".strip(), {})
                    sample[kind] = _joined(sample.get(kind), Measured(heads[kept], values[kept], sigma[kept]))
    return samples


def _joined(first: Measured | None, second: Measured) -> Measured:
    if first is None:
        return second
    return Measured(
        *(np.append(a, b) for a, b in zip(vars(first).values(), vars(second).values(), strict=True))
    )


def _heads(columns: list[Column]) -> Floats:
    """Return the heads. A sheet may give them twice, as pF and in kPa, if the two agree."""
    columns = sorted(columns, key=lambda column: column.base is not None)
    heads, *others = (np.array(as_heads(column.values)) for column in columns)
    sheet = columns[0].sheet
    if not all(np.allclose(other, heads, rtol=0.15, atol=0.011 / columns[0].target.size) for other in others):
        raise _too_many(sheet, [column.index for column in columns])
    _require(sheet, heads <= 0, "the head is above 0, and others below; write all suctions with one sign")
    return heads


def _require(sheet: Sheet, holds: np.typing.NDArray[np.bool_], message: str) -> None:
    if not holds.all():
        raise sheet.fault(int(holds.argmin()), message)


def _is_decimal(cell: str) -> bool:
    return is_number(cell) and not cell.isdecimal()


def _sample_names(
    sheet: Sheet, layout: dict[Quantity, list[int]], chosen: str | None, report: Report
) -> list[str]:
    """Return each row's sample. A name holds for the empty cells below it, and its letter case is ignored."""

    def names_in(index: int) -> list[str]:
        names, spellings = [""], dict[str, str]()
        for row in sheet.rows:
            cell = "".join(row[index : index + 1]) or names[-1]
            names.append(spellings.setdefault(unicodedata.normalize("NFKC", cell).casefold(), cell))
        return names[1:]

    naming = []
    if chosen and chosen != "off":
        naming.append(sheet.column(int(chosen) if chosen.isdecimal() else chosen))
    used = {index for columns in layout.values() for index in columns}
    for index in () if chosen else (i for i in range(len(sheet.rows[0])) if i not in used):
        counts = Counter(names_in(index))
        are_groups = 2 * sum(count for count in counts.values() if count >= _LEAST_ROWS) >= len(sheet.rows)
        is_named = read_header(sheet.label(index)).has(_SAMPLE)
        if len(counts) > 1 and is_named and are_groups:
            naming.append(index)
        elif len(counts) > 1 and (is_named or (are_groups and not any(map(_is_decimal, counts)))):
            message = f"column {sheet.name(index)} may tell samples apart, but is not used for that"
            report.warn(sheet.where, f"{message}; add --samples {index + 1} to fit each, or --samples off")
    columns = [names_in(index) for index in naming]
    if columns and len(set(columns[0])) == len(set(zip(*columns, strict=True))):
        columns = columns[:1]  # the others add nothing
    for index in naming[: len(columns)]:
        report.note(sheet.where, f"column {sheet.name(index)} names the samples; --samples off pools them")
    return [" ".join(column[row] for column in columns) for row in range(len(sheet.rows))]
