"""Steady Darcy flow through rough designs, and the same two-point system in SciPy as the truth.

Liquid enters a saturated square or cube through its top, and leaves through a small patch on one side.
The specific storage is 1, so the objective is the pore volume plus the integral of the head.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from benchmarks.writing import gardner, write_case
from foamopt import Case
from foamopt.arrays import Floats

Shape = tuple[int, int, int]
_POROSITY, _INFLOW = 0.01, 0.01


def _noise(shape: Shape, random: np.random.Generator, width: float) -> Floats:
    noise = ndimage.gaussian_filter(random.normal(size=shape), width)
    return np.asarray(noise / noise.std())


def mottled(shape: Shape, random: np.random.Generator) -> Floats:
    """Gray patches a few cells wide, such as an optimiser passes through."""
    return np.clip(0.5 + _noise(shape, random, 3), 0, 1) ** 3


def branching(shape: Shape, random: np.random.Generator) -> Floats:
    """Thin veins, along the zero lines of a smooth noise."""
    return (np.abs(_noise(shape, random, random.uniform(2, 8))) < 0.2).astype(float)


def checkered(shape: Shape, random: np.random.Generator) -> Floats:
    """Blocks that meet only at their corners and edges."""
    return np.asarray((np.indices(shape) // random.integers(1, 9)).sum(axis=0) % 2, dtype=float)


def speckled(shape: Shape, random: np.random.Generator) -> Floats:
    """Cells chosen at random, near the share at which they begin to connect."""
    return (random.random(shape) < (0.31 if shape[2] > 1 else 0.59) + random.uniform(-0.1, 0.1)).astype(float)


DESIGNS: dict[str, Callable[[Shape, np.random.Generator], Floats]] = {
    design.__name__: design for design in (mottled, branching, checkered, speckled)
}


@dataclass(frozen=True)
class RoughProblem:
    gravel: Floats  # its density in each cell; the rest is silt
    contrast: float

    @property
    def density(self) -> Floats:
        return np.stack([1 - self.gravel, self.gravel], axis=-1)

    @property
    def conductivity(self) -> Floats:
        return np.asarray(1 + (self.contrast - 1) * self.gravel)

    def case(self, folder: Path, ranks: int = 1) -> Case:
        nx, ny, nz = self.gravel.shape
        first, end = self._sink_rows()
        soils = "".join(
            f"{name} {{ porosity {_POROSITY}; K0 {k0}; specificStorage 1; {gardner(1)} }}"
            for name, k0 in (("silt", 1), ("gravel", self.contrast))
        )
        flow = f"""
            domain {{ min (0 0 0); max (1 1 1); cells ({nx} {ny} {nz}); }}
            gravity off; initial {{ head 1; }} layout {{ default silt; }}
            patches {{ sink {{ box (0 {first / ny!r} 0) (0 {end / ny!r} 1); }} }}
            phases {{ drain {{ duration steady; boundary
            {{ zMax {{ type flux; value {_INFLOW}; }} sink {{ type head; value 0; }} }} }} }}
        """
        goal = "materials (silt gravel); objective { type storedLiquid; sense minimise; }"
        return write_case(
            folder, soils, flow, goal, {"system/decomposeParDict": f"numberOfSubdomains {ranks};"}
        )

    def _sink_rows(self) -> tuple[int, int]:
        rows = self.gravel.shape[1]
        return round(0.45 * rows), round(0.55 * rows)

    def system(self, conductivity: Floats | None = None) -> tuple[sparse.csc_matrix, Floats]:
        """Assemble the matrix and the source."""
        shape = self.gravel.shape
        k = (self.conductivity if conductivity is None else conductivity).ravel()
        index = np.arange(k.size).reshape(shape)
        along = [np.moveaxis(index, axis, 0) for axis in range(3)]
        a, b = (np.concatenate([one[part].ravel() for one in along]) for part in (np.s_[:-1], np.s_[1:]))
        shapes = np.square(shape) / k.size  # area over distance
        through = 2 * k[a] * k[b] / (k[a] + k[b]) * np.repeat(shapes, [one[1:].size for one in along])
        sink = index[0, slice(*self._sink_rows())].ravel()
        entries = np.concatenate([through, through, -through, -through, 2 * shapes[0] * k[sink]])
        matrix = sparse.coo_matrix((entries, (np.r_[a, b, a, b, sink], np.r_[a, b, b, a, sink])))
        source = np.zeros(shape)
        source[:, :, -1] = _INFLOW / (shape[0] * shape[1])
        return matrix.tocsc(), source.ravel()

    def mean_head(self, conductivity: Floats | None = None) -> float:
        return float(spsolve(*self.system(conductivity)).mean())

    @staticmethod
    def mean_head_of(objective: float) -> float:
        return objective - _POROSITY

    def slopes(self, gradient: Floats) -> Floats:
        """Turn foamopt's gradient into the mean head's derivative by each cell's conductivity."""
        return np.asarray((gradient[..., 1] - gradient[..., 0]) / (self.contrast - 1))
