"""Flow problems whose answers come from elsewhere, each solved with the default numerics."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.writing import column, gardner, phase, soil, van_genuchten, write_case
from foamopt import Evaluation, Evaluator
from foamopt.arrays import Floats


@dataclass(frozen=True)
class Check:
    quantity: str
    computed: float
    expected: float
    tolerance: float  # absolute
    or_more: bool = False

    @property
    def holds(self) -> bool:
        excess = self.computed - self.expected
        return excess >= -self.tolerance and (self.or_more or excess <= self.tolerance)


@dataclass
class Trial:
    """Solves the runs of one problem, and collects what is compared and drawn."""

    folder: Path
    checks: list[Check] = field(default_factory=list)
    balance_errors: list[float] = field(default_factory=list)
    lines: list[tuple[str, Floats, Floats]] = field(default_factory=list)
    marks: list[tuple[float, float]] = field(default_factory=list)  # the expected points
    axes: dict[str, Any] = field(default_factory=dict)

    @property
    def next_folder(self) -> Path:
        return self.folder / str(len(self.balance_errors))

    def solve(self, materials: str, flow: str, files: Mapping[str, str] | None = None) -> Evaluation:
        folder = self.next_folder
        solved = Evaluator(write_case(folder, materials, flow, files=files), folder / "results").simulate()
        self.balance_errors.append(solved.flows[""].mass_balance_error)
        return solved

    def check(self, quantity: str, computed: float, expected: float, within: float | None = None) -> None:
        """The tolerance is 1% unless it is given."""
        self.checks.append(Check(quantity, float(computed), expected, within or 0.01 * abs(expected)))

    def profile(self, label: str, solved: Evaluation, depth: float, unit: str) -> tuple[Floats, Floats]:
        """Draw the heads of a column from the top down, and return them after their depths."""
        heads = solved.states[""].head[0, 0, ::-1]
        depths = (np.arange(len(heads)) + 0.5) * depth / len(heads)
        self.lines.append((label, heads, depths))
        self.axes = {"xlabel": f"head, {unit}", "ylabel": f"depth, {unit}", "ylim": (depth, 0)}
        return depths, heads

    def front(
        self, quantity: str, profile: tuple[Floats, Floats], head: float, expected: float, within: float
    ) -> None:
        """Check the depth at which the profile first falls to a head."""
        depths, heads = profile
        below = int(np.argmax(heads < head))
        self.check(
            quantity, np.interp(head, heads[[below, below - 1]], depths[[below, below - 1]]), expected, within
        )
        self.marks.append((head, expected))


def gain(solved: Evaluation) -> float:
    stored = solved.flows[""].stored
    return float(stored[-1] - stored[0])


def celia_sand(trial: Trial) -> None:
    """Celia et al. 1990, Haverkamp's sand"""
    laws = f"""
        retention {{ type vanGenuchten; alpha {1.611e6 ** (-1 / 3.96)}; n 3.96; m 1; }}
        conductivity {{ type haverkamp; alpha {1.175e6 ** (-1 / 4.74)}; n 4.74; }}
    """
    wetting = phase("wetting", 360, zMax="head; value -20.7", zMin="head; value -61.5")
    solved = trial.solve(
        soil("sand", 0.075, 0.287, 0.00944, laws),
        column("cm s", 40, 200)
        + f"initial {{ head -61.5; }} layout {{ default sand; }} phases {{ {wetting} }}",
    )
    trial.front("depth of h = -40 cm, cm", trial.profile("360 s", solved, 40, "cm"), -40, 15.5, 0.3)
    trial.check("gain, cm (computed)", gain(solved), 2.368)


def celia_new_mexico(trial: Trial) -> None:
    """Celia et al. 1990, New Mexico soil"""

    def after(seconds: float) -> Evaluation:
        wetting = phase("wetting", seconds, zMax="head; value -75", zMin="head; value -1000")
        return trial.solve(
            soil("soil", 0.102, 0.368, 0.00922, van_genuchten(0.0335, 2)),
            column("cm s", 100, 400)
            + f"initial {{ head -1000; }} layout {{ default soil; }} phases {{ {wetting} }}",
        )

    for kiloseconds, depth in ((17, 20.9), (50, 38.5), (95, 57.2)):
        profile = trial.profile(f"{kiloseconds} ks", after(1000 * kiloseconds), 100, "cm")
        trial.front(f"depth of h = -200 cm at {kiloseconds} ks, cm", profile, -200, depth, 0.6)
    trial.check("gain in a day, cm (computed)", gain(after(86400)), 4.114)


def srivastava_yeh(trial: Trial) -> None:
    """Srivastava and Yeh 1991, two layers"""
    answers = {
        0: (-2.302177, -2.243711),
        1: (-0.460508, -2.026585),
        2: (-0.200905, -0.923509),
        5: (-0.109899, -0.160643),
    }
    # At a jump in K0 the linear face conductivity is of first order, so the cells are finest there.
    graded = "2 " * 98 + "20 200 200 20" + " 2" * 98
    for hours, heads in answers.items():
        phases = phase("steady", 1000, zMax="flux; value 0.1", zMin="head; value 0")
        if hours:
            phases += phase("rain", hours, zMax="flux; value 0.9", zMin="head; value 0")
        solved = trial.solve(
            soil("upper", 0.06, 0.4, 10, gardner(1)) + soil("lower", 0.06, 0.4, 1, gardner(1)),
            f"""
                units {{ length cm; time h; }} gravity on;
                domain {{ min (0 0 -20); max (1 1 0); cells (1 1 200); subdivide {{ zMax ({graded}); }} }}
                initial {{ waterTable -20; }} phases {{ {phases} }}
                layout {{ default lower; top {{ material upper; box (0 0 -10) (1 1 0); }} }}
                probes {{ at10 (0.5 0.5 -10); at15 (0.5 0.5 -15); }}
            """,
        )
        trial.profile(f"{hours} h", solved, 20, "cm")
        for depth, head in zip((10, 15), heads, strict=True):
            trial.check(
                f"head {depth} cm down at {hours} h, cm", solved.states[""].probes[f"at{depth}"], head
            )
            trial.marks.append((head, depth))


def loam_on_sandy_loam(trial: Trial) -> None:
    """Dry loam on sandy loam, against HYDRUS-1D"""
    weather = "flux; value table ((0 0.3) (8 -0.02) (12 0.2)); interpolation step"
    solved = trial.solve(
        soil("loam", 0.078, 0.43, 1.04, van_genuchten(0.036, 1.56))
        + soil("sandyLoam", 0.065, 0.41, 4.42083, van_genuchten(0.075, 1.89)),
        column("cm h", 20, 400)
        + f"""
            initial {{ head -1000; }} probes {{ deep (0.5 0.5 -15); }}
            layout {{ default sandyLoam; top {{ material loam; box (0 0 -10) (1 1 0); }} }}
            phases {{ {phase("weather", 20, zMax=weather, zMin="head; value -1000")} }}
        """,
    )
    lower, upper = solved.states[""].saturation.reshape(2, -1).mean(axis=1)
    trial.profile("20 h", solved, 20, "cm")
    trial.axes["xlim"] = (-100, 0)
    trial.marks.append((-27.84, 15))
    trial.check("water in the loam, cm", 10 * 0.43 * upper, 3.8814)
    trial.check("water in the sandy loam, cm", 10 * 0.41 * lower, 2.0167)
    trial.check("head 15 cm down, cm", solved.states[""].probes["deep"], -27.84, 0.02 * 27.84)
    trial.check("gain, cm", gain(solved), 3.92)


def philip(trial: Trial) -> None:
    """Philip's horizontal absorption, by Mathias and Sander"""
    solved = trial.solve(
        soil("soil", 0.218, 0.52, 31.6, van_genuchten(0.0115, 2.03)),
        f"""
            units {{ length cm; time d; }} domain {{ min (0 0 0); max (150 1 1); cells (600 1 1); }}
            gravity off; initial {{ head -7603.7; }} layout {{ default soil; }}
            phases {{ {phase("absorption", 1, xMin="head; value -12.66")} }}
        """,
    )
    flow = solved.flows[""]
    root, uptake = np.sqrt(flow.times), flow.inflow["xMin"]
    trial.lines.append(("uptake", root, uptake))
    trial.axes = {"xlabel": "root of time, d^0.5", "ylabel": "uptake, cm"}
    for days in (0.25, 1):
        trial.check(
            f"sorptivity at {days} d, cm/d^0.5", np.interp(days**0.5, root, uptake) / days**0.5, 21.04
        )
        trial.marks.append((days**0.5, 21.04 * days**0.5))


def _ponded(trial: Trial, material: str, depth: float, days: float, expected: float) -> Evaluation:
    ponding = phase("ponding", days, zMax="head; value 0.1", zMin="head; value 0")
    solved = trial.solve(
        material,
        column("m d", depth, 800)
        + f"initial {{ waterTable {-depth}; }} layout {{ default soil; }} phases {{ {ponding} }}",
    )
    # Halfway from saturation to the undisturbed head.
    profile = trial.profile(f"{days} d", solved, depth, "m")
    trial.front("depth of the front, m", profile, (expected - depth) / 2, expected, 0.05)
    return solved


def miller_sand(trial: Trial) -> None:
    """Miller et al. 1998, sand"""
    sand = soil("soil", 0.093, 0.301, 5.04, van_genuchten(5.47, 4.264) + " specificStorage 1e-6;")
    trial.check("gain, m (computed)", gain(_ponded(trial, sand, 10, 0.18, 5.0)), 1.036)


def miller_clay_loam(trial: Trial) -> None:
    """Miller et al. 1998, clay loam"""
    _ponded(
        trial,
        soil("soil", 0.095, 0.41, 0.062, van_genuchten(1.9, 1.31) + " specificStorage 1e-6;"),
        2,
        1,
        0.9,
    )


_SIDE, _ALPHA = 15.24, 0.25
_STEADY = 1e8


def _tracy_centre(trial: Trial, dimensions: int, cells: int, seconds: float) -> float:
    dry = f"head; value {-_SIDE}"
    sides = dict.fromkeys(["zMin", "xMin", "xMax", "yMin", "yMax"][: 2 * dimensions - 1], dry)
    shape = "*".join(f"sin(pi*{axis}/{_SIDE})" for axis in "xy"[: dimensions - 1])
    floor = np.exp(-_ALPHA * _SIDE)
    top = f'head; profile "log({floor} + {1 - floor}*{shape})/{_ALPHA}"'
    solved = trial.solve(
        soil("soil", 0.15, 0.45, 1e-5, gardner(_ALPHA)),
        f"""
            domain
            {{
                min (0 0 0); max ({_SIDE} {_SIDE} {_SIDE});
                cells ({cells} {cells if dimensions == 3 else 1} {cells});
                symmetry ({"x y" if dimensions == 3 else "x"});
            }}
            gravity on; initial {{ head {-_SIDE}; }} layout {{ default soil; }}
            phases {{ {phase("wetting", seconds, zMax=top, **sides)} }}
            probes {{ centre ({_SIDE / 2} {_SIDE / 2} {_SIDE / 2}); }}
        """,
    )
    return solved.states[""].probes["centre"]


def _tracy(trial: Trial, dimensions: int, meshes: tuple[int, ...], answers: tuple[float, ...]) -> None:
    for seconds, answer in zip((5e4, 2e5), answers, strict=False):
        head = _tracy_centre(trial, dimensions, meshes[-1], seconds)
        trial.check(f"head at the centre at {seconds:.0f} s, m", head, answer)

    heads = np.array([_tracy_centre(trial, dimensions, cells, _STEADY) for cells in meshes])
    errors, widths = np.abs(heads - answers[-1]), _SIDE / np.array(meshes)
    trial.check("steady head at the centre, m", heads[-1], answers[-1])
    order = np.polyfit(np.log(widths), np.log(errors), 1)[0]
    trial.checks.append(Check("order of convergence in space", order, 2, 0.1, or_more=True))
    trial.lines += [
        ("steady error", widths, errors),
        ("second order", widths, errors[0] * (widths / widths[0]) ** 2),
    ]
    trial.axes = {
        "xlabel": "cell size, m",
        "ylabel": "error at the centre, m",
        "xscale": "log",
        "yscale": "log",
        "xticks": widths,
        "xticklabels": [f"{width:.2f}" for width in widths],
        "ylim": (1e-3, 1),
    }


def tracy_2d(trial: Trial) -> None:
    """Tracy 2006, two dimensions"""
    _tracy(trial, 2, (32, 64, 128), (-9.54313, -3.98417, -3.50903))


def tracy_3d(trial: Trial) -> None:
    """Tracy 2006, three dimensions"""
    _tracy(trial, 3, (16, 32, 64), (-10.16604, -5.77767, -5.60272))


BOX_SOIL = soil("soil", 0.102, 0.368, 9.2214e-5, van_genuchten(3.35, 2))
BOX_FLOW = f"""
    domain {{ min (0 0 -0.7); max (2.5 1 0); cells (50 20 35); }}
    gravity on; initial {{ head -10; }} layout {{ default soil; }}
    patches {{ inlet {{ box (1 0.25 0) (1.5 0.75 0); }} }}
    phases {{ {phase("wetting", 3600, inlet="head; value -0.1")} }}
"""


def soil_box(trial: Trial) -> None:
    """The speed benchmark's box, against groundwaterFoam"""
    solved = trial.solve(BOX_SOIL, BOX_FLOW + "numerics { faceConductivity linear; }")  # as the peer has
    trial.lines.append(("uptake", solved.flows[""].times, solved.flows[""].inflow["inlet"]))
    trial.axes = {"xlabel": "time, s", "ylabel": "uptake, m3"}
    trial.marks.append((3600, 0.06433))
    trial.check("gain, m3 (closed walls, see benchmarks/peer.py)", gain(solved), 0.06433, 0.005 * 0.06433)


PROBLEMS: tuple[Callable[[Trial], None], ...] = (
    celia_sand,
    celia_new_mexico,
    srivastava_yeh,
    loam_on_sandy_loam,
    philip,
    miller_sand,
    miller_clay_loam,
    tracy_2d,
    tracy_3d,
    soil_box,
)
