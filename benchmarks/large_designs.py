"""Seeded design problems of 1,000 to 20,000 cells. Seeds 2n and 2n + 1 are of the same kind and size."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np

from benchmarks.writing import gardner, phase, van_genuchten, write_case
from foamopt import Case
from foamopt.arrays import Floats

Shape = tuple[int, int, int]
_CELL = 0.02  # m


@dataclass(frozen=True)
class LargeProblem:
    """Material m0 is the ground. The others are placed in it, with the volumes that the layout has."""

    kind: str
    shape: Shape
    materials: tuple[str, ...]  # each one's entries
    contrast: float
    flow: str
    objective: str
    sense: str

    @property
    def cells(self) -> int:
        return prod(self.shape)

    @property
    def name(self) -> str:
        return f"{self.kind}, {sum(count > 1 for count in self.shape)}D"

    def write(self, folder: Path) -> Case:
        names = [f"m{index}" for index in range(len(self.materials))]
        return write_case(
            folder,
            "\n".join(f"{name} {{ {one} }}" for name, one in zip(names, self.materials, strict=True)),
            f"domain {{ min (0 0 0); max {_point(self.shape)}; cells {_list(self.shape)}; }}\n"
            f"gravity off;\n{self.flow}",
            f"materials ({' '.join(names)});\nobjective {{ type {self.objective}; sense {self.sense}; }}\n"
            "constraints { volume reference; }\naccuracy off;\n",
        )


def _area_to_point(shape: Shape, count: int, random: np.random.Generator) -> LargeProblem:
    """Drain ground that is fed from above to one outlet. The elastic storage measures the mean head."""
    contrast = _contrast(random, 1e4)
    layout, outlet = _trunk(shape, count, random)
    flow = f"""initial {{ head 1; }} {layout} patches {{ outlet {{ {outlet} }} }}
        phases {{ {phase("drain", "steady", zMax="flux; value 0.02", outlet="head; value 0")} }}"""
    materials = _saturated(contrast ** np.linspace(-1, 0, count))
    return LargeProblem("area to point", shape, materials, contrast, flow, "storedLiquid", "minimise")


def _drain(shape: Shape, count: int, random: np.random.Generator) -> LargeProblem:
    """Carry the most liquid from three inlets, on three sides, to an outlet on the fourth."""
    (nx, ny, nz), contrast = shape, _contrast(random, 1e4)
    layout, outlet = _trunk(shape, count, random)
    wide, high = max(ny // 12, 2), max(nz // 5, 1)
    patches, heads = f"outlet {{ {outlet} }}", {"outlet": "head; value 1"}
    for name, y in (("south", 0), ("north", ny), ("east", None)):
        x, z = int(random.integers(nx // 2, nx - wide)), int(random.integers(0, nz - high + 1))
        if y is None:
            y = int(random.integers(0, ny - wide))
            box = _box((nx, y, z), (nx, y + wide, z + high))
        else:
            box = _box((x, y, z), (x + wide, y, z + high))
        patches += f" {name} {{ {box} }}"
        heads[name] = f"head; value {random.uniform(1.8, 2):.2f}"
    flow = f"""initial {{ head 1; }} {layout} patches {{ {patches} }}
        phases {{ {phase("flow", "steady", **heads)} }}"""
    materials = _saturated(contrast ** np.linspace(-1, 0, count))
    return LargeProblem("drain", shape, materials, contrast, flow, "outflow; patch outlet", "maximise")


def _barrier(shape: Shape, count: int, random: np.random.Generator) -> LargeProblem:
    """Cut the seepage from a reservoir and its bank to a pit. The layout is a wall from side to side."""
    (nx, ny, nz), contrast = shape, _contrast(random, 1e4)
    shore, pit = (round(nx * random.uniform(*shares)) for shares in ((0.25, 0.4), (0.6, 0.7)))
    thickness = max(round(nx * random.uniform(0.05, 0.1) / (count - 1)), 1)
    walls = [
        _box((shore + 1, 0, 0), (shore + 1 + layers * thickness, ny, nz))
        for layers in range(count - 1, 0, -1)
    ]
    floor = _box((pit, ny, 0), (nx, ny, max(round(nz * random.uniform(0.5, 0.8)), 1)))
    held = {"reservoir": "head; value 2", "xMin": "head; value 2", "pit": "head; value 1"}
    flow = f"""initial {{ head 1; }} {_layout(walls)}
        patches {{ reservoir {{ {_box((0, ny, 0), (shore, ny, nz))} }} pit {{ {floor} }} }}
        phases {{ {phase("seep", "steady", **held)} }}"""
    materials = _saturated(contrast ** np.linspace(0, -1, count))
    return LargeProblem("barrier", shape, materials, contrast, flow, "outflow; patch pit", "minimise")


def _wick(shape: Shape, count: int, random: np.random.Generator) -> LargeProblem:
    """Take up the most liquid into a dry pad, in a time in which the wick alone would wet through."""
    contrast = _contrast(random, 1e3)
    layout, inlet = _trunk(shape, count, random)
    materials = tuple(
        f"porosity {0.85 - 0.2 * rank:.3g}; K0 {0.01 * contrast ** (rank - 1):.4g}; "
        + van_genuchten(round(random.uniform(2, 5), 2), round(2.5 + 0.5 * rank, 2))
        for rank in np.linspace(0, 1, count).tolist()
    )
    duration = round(60 * (shape[0] * _CELL) ** 2 * contrast**0.3)
    flow = f"""initial {{ head -2; }} {layout} patches {{ inlet {{ {inlet} }} }}
        phases {{ {phase("soak", duration, inlet="head; value 0")} }} numerics {{ steps 12; }}"""
    return LargeProblem("wick", shape, materials, contrast, flow, "inflow; patch inlet", "maximise")


_MIX: tuple[tuple[Callable[[Shape, int, np.random.Generator], LargeProblem], Shape, int], ...] = (
    (_area_to_point, (50, 50, 1), 2),
    (_drain, (64, 40, 1), 3),
    (_barrier, (60, 30, 1), 2),
    (_wick, (40, 30, 1), 2),
    (_area_to_point, (16, 16, 10), 3),
    (_barrier, (90, 44, 1), 4),
    (_barrier, (22, 10, 10), 3),
    (_wick, (36, 36, 1), 3),
    (_drain, (80, 64, 1), 4),
    (_wick, (14, 12, 6), 2),
    (_area_to_point, (140, 140, 1), 2),
    (_drain, (40, 30, 16), 2),
)
SEEDS = range(2 * len(_MIX))


def large_problem(seed: int) -> LargeProblem:
    """The seed draws the contrast, the volumes and the places of the patches."""
    make, shape, materials = _MIX[seed // 2 % len(_MIX)]
    return make(shape, materials, np.random.default_rng(seed))


def _contrast(random: np.random.Generator, most: float) -> float:
    return float(f"{30 * (most / 30) ** random.uniform():.2g}")


def _saturated(conductivities: Floats) -> tuple[str, ...]:
    # So few pores add next to no constant to the stored liquid.
    return tuple(f"porosity 0.001; specificStorage 1; K0 {k:.4g}; {gardner(1)}" for k in conductivities)


def _trunk(shape: Shape, count: int, random: np.random.Generator) -> tuple[str, str]:
    """Return a layout with a trunk along x, the best conductor in its core, and a patch at its foot."""
    nx, ny, nz = shape
    share, high = (random.uniform(0.1, 0.2), 1) if nz == 1 else (random.uniform(0.2, 0.35), nz // 3)
    half = max(round(ny * share / 2 / (count - 1)), 1)  # of each material's width
    reach = half * (count - 1)
    y = int(np.clip(round(ny * random.uniform(0.25, 0.75)), reach, ny - reach))
    z = int(random.integers(0, nz - high + 1))
    boxes = [_box((0, y - wide, z), (nx, y + wide, z + high)) for wide in range(reach, 0, -half)]
    mouth = max(min(half, ny // 20), 1)
    return _layout(boxes), _box((0, y - mouth, z), (0, y + mouth, z + high))


def _layout(boxes: Sequence[str]) -> str:
    regions = (f"region{index} {{ material m{index}; {box} }}" for index, box in enumerate(boxes, 1))
    return f"layout {{ default m0; {' '.join(regions)} }}"


def _box(low: Shape, high: Shape) -> str:
    return f"box {_point(low)} {_point(high)};"


def _point(cells: Shape) -> str:
    return _list([_CELL * count for count in cells])


def _list(numbers: Sequence[float]) -> str:
    return f"({' '.join(f'{number:g}' for number in numbers)})"
