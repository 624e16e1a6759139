"""Every entry of the three dictionaries, with its kind, its range and its default.

A default of None means that the entry may be left out; a dictionary's default of {} gives its entries theirs.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import get_args, get_type_hints

from foamopt.case import model
from foamopt.case.dimensions import FLOW_RATE, LENGTH, PER_LENGTH, SPEED, TIME, VOLUME, Powers
from foamopt.case.kinds import (
    Choice,
    Columns,
    Corners,
    Direction,
    File,
    Kind,
    MeshName,
    Name,
    Names,
    Number,
    Numbers,
    Option,
    OrOff,
    OrWord,
    Switch,
    Table,
    Tensor,
    Text,
    Unread,
    Varying,
)
from foamopt.case.profiles import InSpace
from foamopt.case.sections import Key, OrSection, Section, Typed
from foamopt.reading import limits


def _keys(*keys: Key) -> Section:
    return Section(keys)


def _field(name: str, owner: type, attribute: str, kind: Kind | None = None) -> Key:
    """A key whose default, and whose choices unless `kind` is given, are those of a field of the model."""
    return Key(name, kind or Choice(get_args(get_type_hints(owner)[attribute])), getattr(owner, attribute))


def _count(most: int, least: int = 1) -> Number:
    return Number(least=least, most=most, whole=True)


def _table(*quantities: str) -> Section:
    keys = (Key("values", Table(), None), *_CSV, Key("quantity", Choice(quantities), quantities[0]))
    return Section(keys, one_of=("values", "file"), needs_one=True)


def _driven(powers: Powers, *keys: Key, needs_value: bool = True) -> Section:
    series = (Key("value", Varying(powers), None), *_CSV, *_DATED, _INTERPOLATION)
    return Section((*series, *keys), one_of=("value", "file"), needs_one=needs_value)


_POSITIVE = Number(above=0)
_FRACTION = Number(least=0, most=1)
_TOLERANCE = Number(above=0, below=1)
_HEAD = Number(LENGTH)
_POINT = Numbers(Number(LENGTH))
_ALPHA = Key("alpha", Number(PER_LENGTH, above=0))
_SHEET, _UNIT = Key("sheet", Text(), None), Key("unit", Text(), None)
_CSV = (Key("file", File(), None), _SHEET, Key("columns", Columns(2), None), _UNIT)
_DATED = (
    Key("start", Text(), None),
    Key("dateFormat", Text(), None),
    Key("gaps", Choice(("refuse", "zero", "previous", "interpolate")), "refuse"),
    Key("stamps", Choice(("start", "end")), None),
    Key("cumulative", Switch(), None),
)
_INTERPOLATION = _field("interpolation", model.Series, "interpolation")

RETENTION = Typed(
    {
        "vanGenuchten": _keys(
            _ALPHA, Key("n", _POSITIVE), Key("m", _POSITIVE, None), Key("airEntry", _HEAD, None)
        ),
        "gardner": _keys(_ALPHA),
        "brooksCorey": _keys(Key("entryHead", _HEAD), Key("lambda", _POSITIVE)),
        "table": _table("saturation", "effectiveSaturation", "waterContent"),
    }
)
CONDUCTIVITY = Typed(
    {
        "power": _keys(Key("exponent", Number(least=0))),
        "mualem": _keys(Key("l", Number(), 0.5)),
        "gardner": _keys(_ALPHA),
        "haverkamp": _keys(_ALPHA, Key("n", _POSITIVE)),
        "table": _table("relative", "absolute"),
    }
)
# In the order in which they act.
MEMORIES = {
    "hysteresis": _keys(
        Key("ratio", Number(least=1, most=100)), Key("scanning", Number(above=0, below=1), 0.5)
    ),
    "gel": _keys(
        Key("capacity", _POSITIVE),
        Key("time", Number(TIME, above=0)),
        Key("threshold", Number(least=0, below=1), 0.05),
        Key("blocking", Number(above=0, most=1), 1.0),
    ),
}

MATERIAL = Section(
    (
        Key("porosity", Number(above=0, most=1)),
        Key("residualSaturation", Number(least=0, below=1), 0.0),
        Key("residualWaterContent", Number(least=0, below=1), None),
        Key("K0", Tensor(Number(SPEED, above=0))),
        Key("specificStorage", Number(PER_LENGTH, least=0), 0.0),
        Key("cost", Number(least=0), 0.0),
        Key("retention", RETENTION),
        Key("conductivity", CONDUCTIVITY),
        *(Key(name, OrOff(memory), None) for name, memory in MEMORIES.items()),
    ),
    one_of=("residualSaturation", "residualWaterContent"),
)
MATERIAL_PROPERTIES = _keys(Key("materials", Section(each=MATERIAL, needs_one=True)))

UNITS = _keys(
    _field("length", model.Units, "length", Choice(tuple(model.METRES))),
    _field("time", model.Units, "time", Choice(tuple(model.SECONDS))),
)
_CELLS = _count(limits.CELLS_ALONG_AXIS)
DOMAIN = _keys(
    Key("min", _POINT),
    Key("max", _POINT),
    Key("cells", Numbers(_CELLS)),
    Key("subdivide", OrOff(_keys(*(Key(side, Numbers(_CELLS, None), None) for side in model.SIDES))), None),
    Key("symmetry", OrOff(Names()), None),
)
REGION = Section(
    (
        Key("material", Name()),
        Key("box", Corners(), None),
        Key("zone", MeshName(), None),
        _field("fixed", model.Region, "fixed", Switch()),
    ),
    one_of=("box", "zone"),
    needs_one=True,
)
BOUNDARY = Typed(
    {
        "head": _driven(LENGTH, Key("profile", Text(), None), needs_value=False),
        "flux": _driven(
            SPEED,
            Key("minHead", _HEAD, None),
            Key("maxHead", _HEAD, None),
            _field("area", model.Boundary, "area"),
        ),
        "weather": _keys(
            Key("file", File()),
            Key("rain", Columns(1), None),
            Key("evaporation", Columns(1), None),
            Key("date", Columns(1), None),
            _SHEET,
            _UNIT,
            *_DATED,
            Key("maxHead", _HEAD, 0.0),
            Key("minHead", _HEAD, None),
        ),
        "dose": _keys(
            Key("volume", Number(VOLUME, above=0)),
            Key("rate", Number(FLOW_RATE, above=0)),
            Key("maxHead", Number(LENGTH, least=0), None),
        ),
        "waterLevel": _driven(LENGTH, _field("above", model.Boundary, "above")),
        "freeDrainage": _keys(),
        "seepage": _keys(),
        "closed": _keys(),
    }
)
ROOTS = Section(
    (
        Key("box", Corners()),
        Key("transpiration", Varying(SPEED), None),
        *_CSV,
        *_DATED,
        _INTERPOLATION,
        Key("stress", Numbers(_HEAD, None)),
        Key("demands", Numbers(Number(SPEED, least=0), 2), None),
        Key("density", InSpace(Number(least=0)), None),
    ),
    one_of=("transpiration", "file"),
    needs_one=True,
)

PHASE = _keys(
    Key("duration", OrWord(Number(TIME, above=0), "steady")),
    Key("boundary", Section(each=BOUNDARY, any_names=True), {}),
    Key("roots", OrOff(ROOTS), None),
)

# The field of model.Numerics behind each key, and its kind unless that is a choice.
NUMERICS_FIELDS: dict[str, tuple[str, Kind | None]] = {
    "solver": ("solver", None),
    "faceConductivity": ("face_conductivity", None),
    "timeScheme": ("time_scheme", None),
    "stepControl": ("step_control", None),
    "steps": ("steps", _count(limits.STEPS)),
    "timeTolerance": ("time_tolerance", _TOLERANCE),
    "maxDeltaT": ("max_step", OrOff(Number(TIME, above=0))),
    "maxSteps": ("max_steps", _count(limits.STEPS)),
    "tolerance": ("tolerance", _TOLERANCE),
    "maxIterations": ("max_iterations", _count(100_000)),
    "adjointTolerance": ("adjoint_tolerance", _TOLERANCE),
}
NUMERICS = _keys(*(_field(name, model.Numerics, *field) for name, field in NUMERICS_FIELDS.items()))
STARTS = (
    Key("head", _HEAD, None),
    Key("waterTable", _HEAD, None),
    Key("profile", InSpace(_HEAD), None),
    Key("waterContent", InSpace(Number(above=0, most=1), or_number=True), None),
    Key("from", Text(), None),
)

INITIAL = Section(
    (*STARTS, Key("curve", Choice(("wetting", "drying")), "wetting")),
    one_of=tuple(key.name for key in STARTS),
    needs_one=True,
)

DRAIN = _keys(Key("box", Corners()), Key("head", _HEAD, 0.0), Key("wellIndex", Switch(), True))

# What a load case may override.
FLOW = _keys(
    Key("gravity", Direction(), None),
    Key("initial", INITIAL),
    Key("patches", Section(each=_keys(Key("box", Corners()))), {}),
    Key("phases", Section(each=PHASE, needs_one=True)),
    Key("drains", Section(each=DRAIN), {}),
    Key("probes", Section(each=_POINT), {}),
    Key("numerics", NUMERICS, {}),
)
# Its materials are read once they are merged over the shared ones.
LOAD_CASE = _keys(Key("weight", _FRACTION, None), Key("materials", Unread(), None), *FLOW.keys)
SHARED = _keys(
    Key("units", UNITS, {}),
    Key("domain", DOMAIN),
    Key("layout", Section((Key("default", Name()),), each=REGION)),
    Key("write", OrOff(_keys(Key("interval", Number(TIME, above=0)))), None),
)
FLOW_DICT = _keys(*SHARED.keys, *FLOW.keys, Key("loadCases", Section(each=LOAD_CASE), {}))
# With load cases, the entries that they inherit are read as parts of them.
FLOW_DICT_OF_LOAD_CASES = _keys(
    *SHARED.keys, *(Key(key.name, Unread(), None) for key in FLOW.keys), FLOW_DICT.keys[-1]
)

_PHASE = Key("phase", Name(), None)
FUNCTIONS = {
    "storedLiquid": _keys(
        Key("box", Corners(), None), _field("gel", model.Function, "gel", Switch()), _PHASE
    ),
    "inflow": _keys(Key("patch", MeshName()), _PHASE),
    "outflow": _keys(Key("patch", MeshName()), _PHASE),
    "runOff": _keys(Key("patch", MeshName(), None), _PHASE),
    "ponded": _keys(Key("patch", MeshName(), None), _PHASE),
    "drained": _keys(Key("drain", Name(), None), _PHASE),
    "rootUptake": _keys(_PHASE),
    "acquisitionTime": _keys(_PHASE),
    "cost": _keys(),
}


def _function(more: Callable[[str], tuple[Key, ...]]) -> Typed:
    return Typed({name: replace(kind, keys=(*kind.keys, *more(name))) for name, kind in FUNCTIONS.items()})


def _bounds(function: str) -> tuple[Key, ...]:
    return tuple(
        Key(side, Number(TIME if function == "acquisitionTime" else VOLUME), None) for side in ("min", "max")
    )


_GOAL = (
    Key("sense", Choice(("maximise", "minimise"))),
    _field("loadCases", model.Optimisation, "load_cases"),
)
_RANGE = _keys(Key("min", _FRACTION, 0.0), Key("max", _FRACTION, 1.0))
CONSTRAINTS = Section(
    (
        Key(
            "volume", OrOff(Section(each=OrSection(_FRACTION, _RANGE), needs_one=True), ("reference",)), None
        ),
        Key("slope", OrOff(Number(above=0, most=1)), None),
        Key("grayness", OrOff(_FRACTION, ("auto",)), None),
        Key("featureSize", OrOff(Number(LENGTH, above=0)), None),
        Key("uniformAlong", OrOff(Names()), None),
    ),
    each=_function(_bounds),
)
OPTIMISER = _keys(
    _field("type", model.Optimiser, "type"),
    _field("maxIterations", model.Optimiser, "max_iterations", _count(1_000_000, least=0)),
    Key("maxTime", _POSITIVE, None),
    Key("starts", OrOff(_count(100, least=1), ("auto",)), "auto"),
    Key("options", Section(each=Option(), any_names=True), {}),
)
OPTIMISATION_DICT = _keys(
    Key("materials", Names()),
    Key("objective", _function(lambda _: _GOAL)),
    Key("constraints", CONSTRAINTS, {}),
    Key("tolerances", OrOff(Section(each=Section(each=_TOLERANCE, any_names=True))), None),
    Key("optimiser", OPTIMISER, {}),
    Key("accuracy", OrOff(Number(least=1e-4, below=1), ("estimate",)), "estimate"),
)

DICTIONARIES = {
    "constant/materialProperties": MATERIAL_PROPERTIES,
    "system/flowDict": FLOW_DICT,
    "system/optimisationDict": OPTIMISATION_DICT,
}
