"""Published problems on meshes that are not orthogonal."""

from collections.abc import Callable

import numpy as np

from benchmarks.meshes import write_mesh
from benchmarks.published import Trial
from benchmarks.writing import gardner, phase, soil, van_genuchten
from foamopt import Evaluation
from foamopt.arrays import Floats


def _rate(solved: Evaluation, patch: str) -> float:
    flow = solved.flows[""]
    return float(np.diff(flow.inflow[patch][-2:])[0] / np.diff(flow.times[-2:])[0])


def _blocks(bounds: list[tuple[float, float]], length: float, cells: list[str], breaks: list[float]) -> str:
    """Layers between straight lines, each given by its height at both ends, in stretches between `breaks`."""
    stations = [0, *breaks, length]
    vertices = [
        f"({x} {y} {low + (high - low) * x / length})"
        for low, high in bounds
        for x in stations
        for y in (0, 1)
    ]

    def at(line: int, station: int, y: int = 0) -> int:
        return 2 * (line * len(stations) + station) + y

    def side(*corners: tuple[int, int]) -> str:
        return f"({at(*corners[0])} {at(*corners[1])} {at(*corners[1], 1)} {at(*corners[0], 1)})"

    layers, stretches = range(len(cells)), range(len(stations) - 1)
    blocks = [
        f"hex ({side((j, i), (j, i + 1))[1:-1]} {side((j + 1, i), (j + 1, i + 1))[1:-1]}) layer{j} {cells[j]}"
        for j in layers
        for i in stretches
    ]
    patches = {
        "left": [side((j, 0), (j + 1, 0)) for j in layers],
        "right": [side((j, len(stretches)), (j + 1, len(stretches))) for j in layers],
        "top": [side((len(cells), i), (len(cells), i + 1)) for i in stretches],
        **{f"bottom{i}": [side((0, i), (0, i + 1))] for i in stretches},
    }
    boundary = " ".join(f"{name} {{ type patch; faces ({' '.join(on)}); }}" for name, on in patches.items())
    return f"vertices ({' '.join(vertices)}); blocks ({' '.join(blocks)}); boundary ({boundary});"


def _fvca5(trial: Trial, band: str, around: str, head: str) -> Evaluation:
    """The benchmark's y is z here, and the mesh follows the band."""
    cells = [f"(10 1 {n}) simpleGrading (1 1 1)" for n in (10, 1, 10)]
    mesh = _blocks([(0, 0), (0.375, 0.575), (0.425, 0.625), (1, 1)], 1, cells, [])
    held = dict.fromkeys(("left", "right", "top", "bottom0"), f'head; value 10; profile "{head}"')
    return trial.solve(
        soil("band", 0, 0.4, band, gardner(1)) + soil("around", 0, 0.4, around, gardner(1)),
        f"""domain {{ min (0 0 0); max (1 1 1); cells (1 1 1); }} gravity off; initial {{ head 10; }}
        layout {{ default around; inner {{ material band; zone layer1; }} }}
        phases {{ {phase("flow", 1, **held)} }}""",
        {"system/blockMeshDict": mesh},
    )


def fvca5(trial: Trial) -> None:
    """FVCA5's tests 6 and 7: an oblique drain, with tensors, and an oblique barrier"""

    def tilted(along: float, across: float) -> str:
        axis = np.array([1, 0.2]) / np.hypot(1, 0.2)
        (xx, xz), (_, zz) = across * np.eye(2) + (along - across) * np.outer(axis, axis)
        return f"({xx} 0 {xz} {along} 0 {zz})"

    drain = _fvca5(trial, tilted(100, 10), tilted(1, 0.1), "-x - 0.2*z")
    g = "(z - 0.2*(x - 0.5) - 0.475)"
    barrier = _fvca5(trial, "0.01", "1", f"{g} < 0 ? -{g} : {g} < 0.05 ? -100*{g} : -{g} - 4.95")
    for name, solved, patch, expected in (
        ("test 6, inflow at x = 0", drain, "left", 5.95),
        ("test 6, inflow from below", drain, "bottom0", 0.2),
        ("test 7, inflow from below", barrier, "bottom0", 1),
        ("test 7, inflow at x = 1", barrier, "right", 0.2),
    ):
        trial.check(name, solved.flows[""].inflow[patch][-1], expected, 0.005 * expected)


def _diversion(
    trial: Trial,
    soils: str,
    rain: float,
    depths: tuple[float, float],
    length: float,
    slope: float,
    start: float,
) -> float:
    """The rain on the upper two thirds that does not leave beneath them, as a length of the slope."""
    heights = [0, depths[0], sum(depths)]
    cells = ["(30 1 10) simpleGrading (1 1 0.1)", "(30 1 20) simpleGrading (1 1 10)"]
    upper, top = 2 * length / 3, heights[-1]
    wet = phase(
        "rain", 1e4, top=f"flux; value {rain}; area plan", bottom0="freeDrainage", bottom1="freeDrainage"
    )
    solved = trial.solve(
        soils,
        f"""units {{ length m; time d; }} gravity on; initial {{ head {start}; }}
        domain {{ min (0 0 {-slope * length}); max ({length} 1 {top}); cells (1 1 1); }}
        layout {{ default fine; under {{ material coarse; zone layer0; }} }} phases {{ {wet} }}""",
        {"system/blockMeshDict": _blocks([(z, z - slope * length) for z in heights], length, cells, [upper])},
    )
    return upper + _rate(solved, "bottom0") / rain


def ross(trial: Trial) -> None:
    """Ross 1990: the diversion by a sloping capillary barrier"""
    soils = soil("fine", 0, 0.4, 30.96, gardner(0.1)) + soil("coarse", 0, 0.4, 61.92, gardner(4))
    length = _diversion(trial, soils, 0.6, (10, 50), 750, float(np.tan(np.radians(5))), -2)
    trial.check("diversion length, m", length, 39.33, 0.05 * 39.33)


def webb(trial: Trial) -> None:
    """Webb 1997: the same with van Genuchten's soils"""
    soils = soil("fine", 0.154, 0.39, 2.1e-4 * 86400, van_genuchten(3.9, 5.74))
    soils += soil("coarse", 0.012, 0.42, 0.1 * 86400, van_genuchten(490, 2.19))
    trial.check(
        "diversion length, m", _diversion(trial, soils, 0.0048, (0.5, 0.5), 100, 0.05, -0.5), 32.64, 1.63
    )


def _uptake(trial: Trial, cells: int, shear: float) -> float:
    """From a strip, into a slab whose mesh lines zigzag so that its outline stays the same."""

    def move(points: Floats) -> Floats:
        x, y, z = points.T
        sway = np.minimum(z, 1 - z) * np.clip(np.minimum(x, 1 - x) / 0.3, 0, 1)
        return np.column_stack([4 * x + shear * sway, y, z])

    write_mesh(trial.next_folder, "hexahedra", (4 * cells, 1, cells), move=move)
    solved = trial.solve(
        soil("loam", 0.078, 0.43, 0.25, van_genuchten(3.6, 1.56)),
        f"""units {{ length m; time d; }} gravity on; initial {{ head -100; }} layout {{ default loam; }}
        domain {{ min (0 0 0); max (4 1 1); cells (1 1 1); }}
        patches {{ strip {{ box (1.8 0 1) (2.2 1 1); }} }}
        phases {{ {phase("pond", 0.5, strip="head; value 0")} }}""",
    )
    return float(solved.flows[""].inflow["strip"][-1])


def dry_soil_on_a_skewed_mesh(trial: Trial) -> None:
    """Infiltration into dry loam, on a mesh skewed by 45 degrees against a straight one"""
    for cells, within in ((20, 0.03), (40, 0.015)):
        straight = _uptake(trial, cells, 0)
        trial.check(f"uptake with {cells} layers, m3", _uptake(trial, cells, 1), straight, within * straight)


PROBLEMS: tuple[Callable[[Trial], None], ...] = (fvca5, ross, webb, dry_soil_on_a_skewed_mesh)
