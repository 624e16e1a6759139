"""Seeded design problems. The saturated ones have a model of their own here, which can enumerate them."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.writing import gardner, phase, soil, van_genuchten, write_case
from foamopt import Case
from foamopt.arrays import Floats, Indices, Mask

KINDS = ("drain", "dam", "cover", "wick", "field drain")
_SATURATED = KINDS[:2]


@dataclass(frozen=True)
class DesignProblem:
    """On a grid of cells 0.1 m wide, in x and z. Material 0 is the ground; the others are placed in it."""

    kind: str
    shape: tuple[int, int]
    conductivities: Floats
    layout: Indices
    inlet: tuple[int, int]  # cells along the top
    outlet: tuple[int, int]  # cells up the right side

    @property
    def sense(self) -> str:
        return "maximise" if self.kind in ("drain", "wick") else "minimise"

    @property
    def is_saturated(self) -> bool:
        return self.kind in _SATURATED

    def write(self, folder: Path, more: str = "") -> Case:
        (nx, nz), k = self.shape, self.conductivities
        laws = [van_genuchten(2 * (one / k[0]) ** 0.25, 1.6 + 0.2 * np.log10(one / k.min())) for one in k]
        laws = [gardner(1)] * len(k) if self.is_saturated else laws
        materials = "".join(soil(f"m{i}", 0.03, 0.4, float(k[i]), law) for i, law in enumerate(laws))
        cells = np.argwhere(self.layout > 0).tolist()
        layout = "".join(
            f"c{x}_{z} {{ material m{self.layout[x, z]}; "
            f"box ({x / 10} 0 {z / 10}) ({(x + 1) / 10} 1 {(z + 1) / 10}); }}"
            for x, z in cells
        )
        (x0, x1), (z0, z1), width, height = (
            np.divide(self.inlet, 10),
            np.divide(self.outlet, 10),
            nx / 10,
            nz / 10,
        )
        patches = f"inlet {{ box ({x0} 0 {height}) ({x1} 1 {height}); }}"
        patches += f"outlet {{ box ({width} 0 {z0}) ({width} 1 {z1}); }}"
        patches += f"base {{ box ({x0} 0 0) ({x1} 1 0); }}"
        held, rain = {"inlet": "head; value 3", "outlet": "head; value 2"}, "flux; value 0.02; maxHead 0"
        start, duration, conditions, objective = {
            "drain": ("gravity off; initial { head 2; }", 1, held, "outflow; patch outlet"),
            "dam": ("gravity off; initial { head 2; }", 1, held, "outflow; patch outlet"),
            "cover": (
                "gravity on; initial { head -1; }",
                10,
                {"inlet": rain, "zMax": rain, "base": "freeDrainage", "zMin": "freeDrainage"},
                "outflow; patch base",
            ),
            "wick": ("gravity off; initial { head -3; }", 0.3, {"inlet": "head; value 0"}, "storedLiquid"),
            "field drain": (
                f"gravity on; initial {{ waterTable {height}; }}",
                1,
                {"outlet": "seepage"},
                "storedLiquid",
            ),
        }[self.kind]
        names = " ".join(f"m{i}" for i in range(len(k)))
        return write_case(
            folder,
            materials,
            f"""units {{ length m; time d; }}
            domain {{ min (0 0 0); max ({width} 1 {height}); cells ({nx} 1 {nz}); }}
            {start} layout {{ default m0; {layout} }} patches {{ {patches} }}
            phases {{ {phase("flow", duration, **conditions)} }}""",
            f"""materials ({names}); objective {{ type {objective}; sense {self.sense}; }}
            constraints {{ volume reference; }} optimiser {{ type SLP; }} {more}""",
        )

    def darcy(self, designs: Indices) -> Floats:
        """The steady flow in a day through each of these designs (designs, nx, nz), if saturated."""
        k = self.conductivities[designs].reshape(len(designs), -1)
        numbers = np.arange(k.shape[1]).reshape(self.shape)
        matrix = np.zeros((*k.shape, k.shape[1]))
        for first, second in ((numbers[:-1], numbers[1:]), (numbers[:, :-1], numbers[:, 1:])):
            a, b = first.ravel(), second.ravel()
            link = 2 / (1 / k[:, a] + 1 / k[:, b])
            matrix[:, a, b] = matrix[:, b, a] = -link
            matrix[:, a, a] += link
            matrix[:, b, b] += link
        inlet, outlet, source = (
            numbers[slice(*self.inlet), -1],
            numbers[-1, slice(*self.outlet)],
            np.zeros_like(k),
        )
        matrix[:, inlet, inlet] += 2 * k[:, inlet]
        matrix[:, outlet, outlet] += 2 * k[:, outlet]
        source[:, inlet] = 2 * k[:, inlet]
        heads = np.linalg.solve(matrix, source[..., None])[..., 0]
        return np.asarray((2 * k * heads)[:, outlet].sum(axis=1))

    def seals_at_corners(self, designs: Indices) -> Mask:
        """Tell which dams have two cells on a diagonal that are tighter than both cells on the other."""
        k = self.conductivities[designs]
        diagonals = (k[:, :-1, :-1], k[:, 1:, 1:]), (k[:, :-1, 1:], k[:, 1:, :-1])
        seals = [np.maximum(*one) < np.minimum(*other) for one, other in (diagonals, diagonals[::-1])]
        return np.asarray((self.kind == "dam") & (seals[0] | seals[1]).any(axis=(1, 2)))

    def all_designs(self) -> Indices:
        designs = np.zeros((1, self.layout.size), dtype=np.intp)
        for material in range(1, len(self.conductivities)):
            free = np.nonzero(designs == 0)[1].reshape(len(designs), -1)
            choices = np.array(
                list(itertools.combinations(range(free.shape[1]), (self.layout == material).sum()))
            )
            designs = np.repeat(designs, len(choices), axis=0)
            np.put_along_axis(designs, free[:, choices].reshape(len(designs), -1), material, axis=1)
        return designs.reshape(-1, *self.shape)

    def boxes(self) -> Iterator[Indices]:
        """Every shape of box that holds the placed materials exactly, at its ends and in its middle."""
        placed = np.sort(self.layout[self.layout > 0])
        nx, nz = self.shape
        for wide in (n for n in range(1, nx + 1) if len(placed) % n == 0 and len(placed) // n <= nz):
            high = len(placed) // wide
            places = ({0, room // 2, room} for room in (nx - wide, nz - high))
            for x, z in itertools.product(*places):
                design = np.zeros(self.shape, dtype=np.intp)
                design[x : x + wide, z : z + high] = placed.reshape(wide, high)
                yield design


def design_problem(seed: int) -> DesignProblem:
    """Seeds below 20 have 20 cells, and are saturated."""
    random, is_small = np.random.default_rng(seed), seed < 20
    kind = _SATURATED[seed % 2] if is_small else KINDS[seed % len(KINDS)]
    nx, nz = (5, 4) if is_small else (16, 10) if kind in _SATURATED else (12, 6)
    count = int(random.choice([2, 2, 3] if is_small else [2, 2, 3, 4]))
    contrast = 10 ** random.uniform(np.log10(3), 5 if kind in _SATURATED else 3)
    conductivities = 0.1 * contrast ** (np.linspace(0, 1, count) * (-1 if kind == "dam" else 1))

    wide, high = (3, 2) if is_small and count == 2 else (2, 2) if is_small else (nx // 2, nz // 3)
    x, z = random.integers(0, nx - wide + 1), random.integers(0, nz - high + 1)
    layout = np.zeros((nx, nz), dtype=np.intp)
    layout[x : x + wide, z : z + high] = (1 + np.arange(wide * high) * (count - 1) // (wide * high)).reshape(
        wide, high
    )
    first, low = int(random.integers(0, nx // 2)), int(random.integers(0, nz // 2))
    inlet = first, first + int(random.integers(1, nx // 2 + 1))
    return DesignProblem(
        kind, (nx, nz), conductivities, layout, inlet, (low, low + int(random.integers(1, nz // 2 + 1)))
    )
