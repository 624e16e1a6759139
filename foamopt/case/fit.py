"""system/fitDict: which properties of the materials are fitted to which measurements."""

import math
from dataclasses import dataclass

from foamopt.case.kinds import Columns, Context, File, MeshName, Name, Number, Table, Text
from foamopt.case.model import Case, LoadCase, Material
from foamopt.case.properties import kind_of, properties
from foamopt.case.sections import Key, Record, Section, Typed
from foamopt.case.tables import read_pairs
from foamopt.dictionary.expand import expand
from foamopt.dictionary.includes import Files
from foamopt.errors import CaseError
from foamopt.reading.problems import Invalid, Report, Where, suggest
from foamopt.reading.text import is_file
from foamopt.tables.curves import Rows, as_heads
from foamopt.tables.quantities import CONTENT, HEAD, TIME, VOLUME

FIT = "system/fitDict"

_MATERIAL, _PATCH, _PROBE = Key("material", Name(), None), Key("patch", MeshName()), Key("probe", Name())
_QUANTITIES = {"head": HEAD, "waterContent": CONTENT, "retention": CONTENT}  # the others are volumes


def _measurement(*keys: Key) -> Section:
    table = Key("values", Table(), None), Key("file", File(), None), Key("columns", Columns(2), None)
    meaning = Key("sheet", Text(), None), Key("unit", Text(), None)
    more = Key("sigma", Number(above=0), 1.0), Key("loadCase", Name(), None)
    return Section((*keys, *table, *meaning, *more), one_of=("values", "file"), needs_one=True)


MEASUREMENT = Typed(
    {
        "uptake": _measurement(),
        "storedLiquid": _measurement(),
        "inflow": _measurement(_PATCH),
        "outflow": _measurement(_PATCH),
        "head": _measurement(_PROBE),
        "waterContent": _measurement(_PROBE),
        "retention": _measurement(_MATERIAL),
    }
)
_PARAMETER = Section(
    (_MATERIAL, Key("entry", Text(), None), *(Key(n, Number(), None) for n in ("start", "min", "max")))
)
FIT_DICT = Section(
    (
        _MATERIAL,
        Key("parameters", Section(each=_PARAMETER, needs_one=True)),
        Key("measurements", Section(each=MEASUREMENT, needs_one=True)),
    )
)


@dataclass(frozen=True)
class Parameter:
    name: str
    start: float
    min: float = -math.inf
    max: float = math.inf
    floor: float | None = None  # a value that it stays above; it then moves by ratios
    material: str = ""
    entries: tuple[str, ...] = ()  # those of the material that take its value

    def __post_init__(self) -> None:
        if self.floor is not None and self.min < self.floor:
            object.__setattr__(self, "min", self.floor)


@dataclass(frozen=True)
class Measurement:
    name: str
    type: str
    of: str  # a patch, a probe or a material
    load_case: str
    rows: Rows  # times since the first phase began, or heads for a retention curve, each with its value
    sigma: float
    unit: str


@dataclass(frozen=True)
class FitProblem:
    parameters: tuple[Parameter, ...]
    measurements: tuple[Measurement, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def read_fit(case: Case) -> FitProblem:
    if not is_file(case.folder / FIT):
        raise CaseError(
            f"{FIT}: the file is missing; add it, with parameters and measurements, or give a CSV file"
        )
    report = Report()
    context = Context(report, Files(case.folder), case.units)
    parameters, measurements = [], []
    with report.part(Where(FIT)):
        record = FIT_DICT.read_dictionary(expand(case.folder / FIT, case.folder, report), Where(FIT), context)
        default = record["material"] or case.layout[0].material
        for name in record["parameters"].named:
            with report.part(record["parameters"].at(name)):
                parameters.append(_parameter(name, record["parameters"][name], default, case))
        for parameter in parameters:
            with report.part(record["parameters"].at(parameter.name)):
                _check_start(parameter, parameters, case)
        for name in record["measurements"].named:
            with report.part(record["measurements"].at(name)):
                measurements.append(
                    _read_measurement(name, record["measurements"][name], default, case, context)
                )
        if not report.errors and (count := sum(len(one.rows) for one in measurements)) < len(parameters):
            raise Invalid(f"has {len(parameters)} parameters but {count} measured values; fit fewer")
    if report.errors:
        raise CaseError(*report.errors)
    return FitProblem(tuple(parameters), tuple(measurements), tuple(report.notes), tuple(report.warnings))


def _material(name: str, case: Case) -> Material:
    known = {
        one.name: one for one in case.materials if any(region.material == one.name for region in case.layout)
    }
    if name not in known:
        raise Invalid(f"the layout has no material '{name}'; {suggest(name, known)}")
    return known[name]


def _parameter(name: str, record: Record, default: str, case: Case) -> Parameter:
    material = _material(record["material"] or default, case)
    known, entry = properties(material), record["entry"] or name
    entries = tuple(path for path in known if entry in (path, path.rpartition(".")[2]))
    if len({known[path] for path in entries}) != 1:
        cure = suggest(entry, entries or (path.rpartition(".")[2] for path in known))
        raise Invalid(f"'{entry}' is not one number of the material {material.name}; {cure}")

    kind = kind_of(material, entries[0])
    low = next((at for at in (record["min"], kind.least, kind.above) if at is not None), -math.inf)
    high = next((at for at in (record["max"], kind.most, kind.below) if at is not None), math.inf)
    start = known[entries[0]] if record["start"] is None else record["start"]
    if entries[0].endswith("entryHead"):
        start, (low, high) = abs(start), sorted(map(abs, (low, high))) if low * high > 0 else (0, math.inf)
    for key in ("start", "min", "max"):
        if record[key] is not None and record[key] != kind.above and not entries[0].endswith("entryHead"):
            kind.check(record[key])
    if not low <= start <= high or low == high:
        raise Invalid(
            f"starts at {start:g}, which is not between min and max, {low:g} and {high:g}; add a start"
        )
    floor = kind.above if kind.most is None and kind.below is None else None
    return Parameter(name, start, low, high, floor, material.name, entries)


def _check_start(parameter: Parameter, parameters: list[Parameter], case: Case) -> None:
    """Refuse a start that is in its own range, but together with the others makes no material."""
    if not {"porosity", "residualWaterContent"} & set(parameter.entries):
        return
    own = (one for one in parameters if one.material == parameter.material)
    starts = properties(_material(parameter.material, case))
    starts |= {entry: one.start for one in own for entry in one.entries}
    if starts["porosity"] <= starts["residualWaterContent"]:
        raise Invalid(
            f"the porosity would start at {starts['porosity']:g}, which is not above the residual water "
            f"content, {starts['residualWaterContent']:g}; change the start"
        )


def _read_measurement(name: str, record: Record, default: str, case: Case, context: Context) -> Measurement:
    kind, units, flow = record["type"], case.units, _load_case(record, case)
    quantity = _QUANTITIES.get(kind, VOLUME)
    unit = units.name(quantity.powers).replace("³", "3")
    of = record.values.get("patch") or record.values.get("probe") or record.values.get("material") or default
    if kind == "retention":
        table = read_pairs(record, "values", (HEAD, quantity), context)
        if _material(of, case).retention.type == "table":
            raise Invalid(f"the retention of {of} is a table, and has nothing to fit; remove this")
        heads = as_heads([head for head, _ in table.rows])
        return Measurement(
            name,
            kind,
            of,
            flow.name,
            [(h, row[1]) for h, row in zip(heads, table.rows, strict=True)],
            record["sigma"],
            unit,
        )

    table = read_pairs(record, "values", (TIME, quantity), context)
    duration = sum(phase.duration for phase in flow.phases)
    for index, (time, _) in enumerate(table.rows):
        if not 0 <= time <= duration * (1 + 1e-9):
            raise table.fault(
                index, f"the time {time:g} is outside the phases, 0 to {duration:g}; lengthen them"
            )
    if "probe" in record.values and of not in flow.probes:
        raise Invalid(f"there is no probe '{of}'; {suggest(of, flow.probes)}", record.at("probe"))
    opened = {one.patch for phase in flow.phases for one in phase.boundaries}
    if "patch" in record.values and of not in opened and not case.has_own_mesh:
        raise Invalid(f"no liquid crosses a patch '{of}'; {suggest(of, sorted(opened))}", record.at("patch"))
    return Measurement(name, kind, of, flow.name, table.rows, record["sigma"], unit)


def _load_case(record: Record, case: Case) -> LoadCase:
    flows = {flow.name: flow for flow in case.load_cases}
    if (name := record["loadCase"] or "") not in flows and not (record["type"] == "retention" and not name):
        raise Invalid(f"needs the loadCase that it was measured in; {suggest(name, filter(None, flows))}")
    return flows.get(name, case.load_cases[0])
