"""A validated case. Every value is in the case's own units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from foamopt.tables.readings import Reading

Vector = tuple[float, float, float]
Profile = str | tuple[tuple[float, float], ...]  # a formula in x, y and z, or rows of a rising z and a value

# Raised when the same dictionaries come to mean other equations; see earlier_models.py.
MODEL = 3

AXES = "xyz"
DOWN = (0.0, 0.0, -1.0)
SIDES = ("xMin", "xMax", "yMin", "yMax", "zMin", "zMax")
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}


def added(default: Any) -> Any:
    """A field that format 1 did not have. At this default it is no part of a case's identity."""
    return field(default=default, metadata={"added": True})


@dataclass(frozen=True)
class Units:
    length: str = "m"
    time: str = "s"

    @property
    def metres(self) -> float:
        return METRES[self.length]

    @property
    def seconds(self) -> float:
        return SECONDS[self.time]

    def in_si(self, powers: tuple[int, int]) -> float:
        """The size of the unit with these powers of length and time."""
        return float(self.metres ** powers[0] * self.seconds ** powers[1])

    def name(self, powers: tuple[int, int]) -> str:
        length = {0: "", 1: self.length, -1: f"1/{self.length}", 3: f"{self.length}³"}[powers[0]]
        return length + {0: "", 1: self.time, -1: f"/{self.time}"}[powers[1]]


@dataclass(frozen=True)
class Box:
    min: Vector
    max: Vector


@dataclass(frozen=True)
class Coefficient:
    name: str
    value: float | tuple[float, ...]
    length_power: int = 0  # 1 for a head, -1 for van Genuchten's alpha
    time_power: int = added(0)


@dataclass(frozen=True)
class Law:
    """A retention or conductivity law or a memory, named as the solver knows it, with its defaults filled in.

    A `table` has `heads` (rising, none above 0) and `values` (the effective saturation or the
    relative conductivity, from 0 to 1, never falling).
    """

    type: str
    coefficients: tuple[Coefficient, ...]


@dataclass(frozen=True)
class Material:
    name: str
    porosity: float
    residual_saturation: float
    conductivity_xyz: Vector  # saturated
    specific_storage: float
    retention: Law
    conductivity: Law
    conductivity_across: Vector = added((0.0, 0.0, 0.0))  # xy, xz and yz of the saturated tensor
    cost: float = added(0.0)  # of a unit of volume
    memories: tuple[Law, ...] = added(())  # hysteresis, then gel

    @property
    def tensor(self) -> tuple[float, ...]:
        """The saturated conductivity, in OpenFOAM's order."""
        (xx, yy, zz), (xy, xz, yz) = self.conductivity_xyz, self.conductivity_across
        return xx, xy, xz, yy, yz, zz

    def couples(self, axis: int) -> bool:
        """Whether a gradient along another axis drives flow along this one."""
        return any(
            k
            for pair, k in zip(("xy", "xz", "yz"), self.conductivity_across, strict=True)
            if AXES[axis] in pair
        )


@dataclass(frozen=True)
class Domain:
    """The whole domain with its design grid, and the mesh unless the case brings its own."""

    box: Box
    cells: tuple[int, int, int]
    mesh_cells: tuple[tuple[int, ...], ...]  # for each axis, the mesh cells in each design layer
    symmetry: tuple[int, ...] = ()  # axes with a mirror plane; the lower half is solved


@dataclass(frozen=True)
class Region:
    """A part of the layout: a box, a cell zone of the case's own mesh, or everything."""

    name: str
    material: str
    box: Box | None = None
    zone: str | None = None
    fixed: bool = False  # the optimiser may not change it


@dataclass(frozen=True)
class Initial:
    type: Literal["head", "waterTable", "waterContent", "profile", "from"]
    value: float
    text: str | None = added(
        None
    )  # a formula in place of the value, or a results folder as the case names it
    digest: str | None = added(None)  # of those results
    drying: bool = added(False)  # whether hysteresis starts on the main drying curve
    rows: tuple[tuple[float, float], ...] | None = added(None)  # a table by z in place of the value

    @property
    def profile(self) -> Profile | None:
        return None if self.type == "from" else self.text or self.rows


@dataclass(frozen=True)
class Patch:
    """The boundary faces whose centres lie in the box. Later patches win.

    On a generated mesh the box is flat, lies on one side, and has been moved onto mesh faces.
    """

    name: str
    box: Box


@dataclass(frozen=True)
class Series:
    """A value over the time since its phase began; the first and the last value hold beyond the ends."""

    times: tuple[float, ...]
    values: tuple[float, ...]
    interpolation: Literal["linear", "step"] = "linear"


@dataclass(frozen=True)
class Boundary:
    patch: str
    type: Literal["head", "flux", "dose", "waterLevel", "freeDrainage", "seepage", "closed"]
    value: Series | None = (
        None  # a head, a flux into the domain, a level or a dose's rate; a constant has one row
    )
    profile: str | None = None  # head: a formula in x, y and z that is added to the value
    min_head: float | None = None  # flux: it gives way when the surface dries to this head
    max_head: float | None = None  # flux and dose: what would pond above this head runs off
    above: Literal["hydrostatic", "seepage", "closed"] = "hydrostatic"  # waterLevel: faces above it
    area: Literal["surface", "plan"] = added("surface")  # flux: the area that it is given for
    # Until an own mesh is read, `patch` may be a pattern, and a closed one may except patches from it.
    is_pattern: bool = added(False)

    @property
    def ponds(self) -> bool:
        return self.type == "dose" or (self.max_head or 0) > 0


@dataclass(frozen=True)
class Roots:
    box: Box
    transpiration: Series  # the potential one
    stress: tuple[float, ...]  # Feddes's four heads, from wet to dry; or five, with two third heads
    density: Profile | None = None
    demands: tuple[float, ...] = added(())  # the high and the low one, to which the two third heads belong


@dataclass(frozen=True)
class Drain:
    name: str
    box: Box
    head: float
    has_well_index: bool = added(True)  # else it holds whole cells, as up to model 2


@dataclass(frozen=True)
class Phase:
    name: str
    duration: float  # 0 for one that runs to the steady state, which takes no time
    boundaries: tuple[Boundary, ...] = ()  # every other patch is closed
    roots: Roots | None = added(None)
    date: str | None = added(None)  # of its start, if a table gives it one

    @property
    def is_steady(self) -> bool:
        return self.duration == 0


@dataclass(frozen=True)
class Numerics:
    solver: Literal["Newton", "Picard"] = "Newton"
    face_conductivity: Literal["series", "linear", "upwind", "integral"] = "series"
    time_scheme: Literal["backward", "Euler"] = "backward"  # Picard's default is Euler
    # Picard's default is iterationCount; giving `steps` makes the default graded.
    step_control: Literal["error", "iterationCount", "graded"] = "error"
    steps: int = 40  # graded: the steps in each phase
    time_tolerance: float = 1e-3
    max_step: float | None = None  # the longest time step
    max_steps: int = 2_000_000
    tolerance: float = 1e-5
    max_iterations: int = 50
    adjoint_tolerance: float = 1e-7


@dataclass(frozen=True)
class LoadCase:
    """One flow problem. A case without `loadCases` has a single one, whose name is empty."""

    name: str
    weight: float  # the weights of a case sum to 1
    gravity: bool
    initial: Initial
    patches: tuple[Patch, ...]
    phases: tuple[Phase, ...]
    probes: Mapping[str, Vector]
    numerics: Numerics
    # For each mirror axis, the image of every patch and side that is not its own image.
    patch_images: Mapping[int, Mapping[str, str]] = field(default_factory=dict)
    down: Vector = added(DOWN)  # a unit vector; elevations and depths count along it
    drains: tuple[Drain, ...] = added(())
    materials: tuple[Material, ...] = added(())  # in place of the case's materials of the same names


@dataclass(frozen=True)
class Function:
    """A volume of liquid at the end of a phase: one that is there, or one that has passed since t = 0.

    Of a steady phase, the rate at which it passes. Or a dose's acquisition time, or the materials' cost.
    """

    name: str
    type: Literal[
        "storedLiquid",
        "inflow",
        "outflow",
        "runOff",
        "ponded",
        "drained",
        "rootUptake",
        "acquisitionTime",
        "cost",
    ]
    phase: str | None = None  # the last one by default; for acquisitionTime, the last with a dose
    box: Box | None = None  # storedLiquid; the whole domain by default
    patch: str | None = None  # inflow and outflow; for runOff and ponded, all by default
    drain: str | None = added(None)  # drained; all by default
    gel: bool = added(True)  # storedLiquid: whether the gel's liquid counts

    def phase_in(self, flow: LoadCase) -> Phase:
        if self.type == "acquisitionTime" and not self.phase:
            return [one for one in flow.phases if any(b.type == "dose" for b in one.boundaries)][-1]
        return next((phase for phase in flow.phases if phase.name == self.phase), flow.phases[-1])

    def powers(self, flow: LoadCase) -> tuple[int, int]:
        """Of length and time in its unit."""
        if self.type in ("cost", "acquisitionTime"):
            return 0, int(self.type != "cost")
        return 3, -int(self.phase_in(flow).is_steady and self.type not in ("storedLiquid", "ponded"))


@dataclass(frozen=True)
class Constraint:
    """Holds in each load case separately."""

    function: Function
    min: float | None = None
    max: float | None = None


@dataclass(frozen=True)
class Optimiser:
    type: Literal["auto", "SLP", "SNOPT", "IPOPT"] = "auto"
    max_iterations: int = 100
    options: Mapping[str, bool | int | float | str] = field(default_factory=dict)
    starts: int | None = added(None)  # None leaves their number to the run
    max_time: float | None = added(None)  # seconds of wall time


@dataclass(frozen=True)
class Tolerance:
    """A parameter of a material, which may be off by a share either way."""

    material: str
    name: str
    entries: tuple[str, ...]  # those of the material that move with it; see properties.py
    share: float


@dataclass(frozen=True)
class Optimisation:
    materials: tuple[str, ...]  # those that the optimiser may place
    objective: Function  # named "objective"
    sense: Literal["maximise", "minimise"]
    volume: Literal["reference"] | Mapping[str, float] | None = None  # fractions of the whole domain
    slope: float | None = None
    grayness: Literal["auto"] | float | None = None
    feature_size: float | None = None
    constraints: tuple[Constraint, ...] = ()
    optimiser: Optimiser = Optimiser()
    accuracy: Literal["estimate", "off"] | float = added("estimate")
    volume_ranges: Mapping[str, tuple[float, float]] | None = added(None)  # beside the exact fractions
    uniform_along: tuple[int, ...] = added(())
    load_cases: Literal["weighted", "worst"] = added("weighted")  # how they make up the objective
    tolerances: tuple[Tolerance, ...] = added(())

    @property
    def lets_cells_change(self) -> bool:
        """One by one. They would be thin features, or steep ones."""
        return self.feature_size is None and self.slope is None

    @property
    def functions(self) -> tuple[Function, ...]:
        return self.objective, *(constraint.function for constraint in self.constraints)


@dataclass(frozen=True)
class Case:
    folder: Path
    units: Units
    materials: tuple[Material, ...]
    domain: Domain
    layout: tuple[Region, ...]  # the first is the default; later regions win
    load_cases: tuple[LoadCase, ...]
    optimisation: Optimisation | None
    # Files used in place of rendered ones, by their path in the case: decoded, checked, includes inlined.
    own_files: Mapping[str, str] = field(default_factory=dict)
    own_poly_mesh: Path | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # the expanded dictionaries, as plain data
    warnings: tuple[str, ...] = ()
    model: int = 2  # as released. Reading a case gives MODEL, unless its results were begun on an earlier one
    notes: tuple[str, ...] = ()  # what was taken as what
    write_interval: float | None = None  # of the fields, in a simulation
    # The files that an own blockMeshDict projects onto, by their path in the rendered case.
    own_surfaces: Mapping[str, Path] = field(default_factory=dict)
    readings: tuple[Reading, ...] = ()  # the series from files, as they were understood

    @property
    def has_own_mesh(self) -> bool:
        return self.own_poly_mesh is not None or "system/blockMeshDict" in self.own_files

    def materials_in(self, flow: LoadCase) -> tuple[Material, ...]:
        changed = {material.name: material for material in flow.materials}
        return tuple(changed.get(material.name, material) for material in self.materials)

    @property
    def design_materials(self) -> tuple[str, ...]:
        """The last axis of every design: the optimiser's materials, then the layout's others; else all."""
        names = tuple(material.name for material in self.materials)
        placed = self.optimisation.materials if self.optimisation else names
        laid_out = {region.material for region in self.layout} - set(placed)
        return placed + tuple(name for name in names if name in laid_out)
