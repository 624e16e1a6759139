"""The fields that tell the solvers where each drain acts, and how strongly."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Case, Drain, LoadCase, Material
from foamopt.design.cell_boxes import CellBoxes
from foamopt.design.mesh import Mesh
from foamopt.design.well_index import Well
from foamopt.errors import CaseError

log = logging.getLogger("foamopt")

_SKEWED = 0.8  # a cell that fills less of its bounding box is far from a lattice's


class DrainFields:
    """See drainSink.C for their meaning."""

    def __init__(self, case: Case, flow: LoadCase, drain: Drain, mesh: Mesh) -> None:
        self._name, self._metres = f"drain.{drain.name}", case.units.metres
        cells, entry = CellBoxes.around(mesh), f"system/flowDict: drains.{drain.name}"
        shares = cells.shares(np.array(drain.box.min), np.array(drain.box.max))
        if shares.max() < 1e-12:
            raise CaseError(f"{entry}: its box holds no part of the mesh. Move or enlarge it.")
        self._well = Well(mesh, cells, drain.box) if drain.has_well_index and case.model >= 3 else None
        if self._well is None:
            self._held, self._thresholds = shares > 0.499 * shares.max(), np.full_like(shares, drain.head)
            return
        self._held = self._well.held
        self._thresholds = drain.head - self._well.offsets @ flow.down * flow.gravity
        filling = (mesh.volumes / cells.sizes.prod(axis=1))[shares > 0].mean()
        if filling < _SKEWED and not (self._held.any() or mesh.wedge_axis):
            log.warning(
                "%s: is thinner than the skewed cells around it, so its flow can be a quarter off. "
                "Refine the mesh there, or give it cells that lie along the axes.",
                entry,
            )

    def of(self, materials: Sequence[Material]) -> Iterator[tuple[str, Floats]]:
        """Yield the name and the values of each field, in SI units."""
        yield f"{self._name}.held", self._held.astype(float)
        yield f"{self._name}.threshold", self._thresholds * self._metres
        for one in materials:
            index = self._well.indices(one.conductivity_xyz) if self._well else np.zeros(len(self._held))
            yield f"{self._name}.wellIndex.{one.name}", index * self._metres
