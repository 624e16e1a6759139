"""What the change of a figure between two meshes may fail to show."""

import numpy as np

from foamopt.errors import SolverError
from foamopt.evaluator import Evaluation, Evaluator

MOVED = "_moved"  # no user can give this name
_NOISE = 1e-6  # of the stored liquid; it keeps a soil at rest from being judged by rounding

# The corners of a tetrahedron, a little askew so that no two corners of a cell tie.
_SHIFTS = np.array([(1, 1, 1), (-1, 1, -1), (1, -1, -1), (-1, -1, 1)]) * (1, 0.9, 1.1)


def with_moved(solved: Evaluation) -> dict[str, float]:
    """The values, and all the liquid that crossed the boundary.

    A front within the first cell doubles that with every halving, and hardly changes what a moist soil holds.
    """
    flows = solved.flows.values()
    crossed = sum(np.abs(np.diff(volumes)).sum() for flow in flows for volumes in flow.inflow.values())
    return solved.values | {MOVED: float(crossed + _NOISE * sum(flow.stored[0] for flow in flows))}


def scatter(evaluator: Evaluator, solved: Evaluation) -> dict[str, float]:
    """How far each value moves when the materials' edges fall into other cells.

    Where they cross the cells of an own mesh, each mesh has other stairs, and two may agree by chance.
    A shift moves an edge by half a cell on average, and extrapolation misplaces it by up to as much.
    """
    if not evaluator.case.has_own_mesh:
        return {}
    shifted, failures = [], []
    for direction in _SHIFTS:
        try:
            shifted.append(evaluator.shifted_values(solved, direction))
        except SolverError as error:
            failures.append(error)
    if len(failures) > len(shifted):
        raise failures[0]
    return {
        name: float(np.mean([abs(values[name] - value) for values in shifted]))
        for name, value in solved.values.items()
    }
