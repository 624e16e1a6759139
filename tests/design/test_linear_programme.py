import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from foamopt.design.linear_programme import LinearProgramme


@pytest.mark.parametrize("seed", range(20))
def test_a_part_that_grows_finds_the_optimum_of_the_whole(seed):
    random, size = np.random.default_rng(seed), 60
    x = np.convolve(random.random(size + 3) < 0.3, np.full(4, 0.25), "valid")
    slopes = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
    matrix = sparse.vstack([slopes, sparse.csr_array(np.ones((1, size)))], format="csr")
    lower, upper = np.append(np.full(size - 1, -0.3), x.sum()), np.append(np.full(size - 1, 0.3), x.sum())
    basis = None
    for _ in range(4):
        cost = random.normal(size=size) * (random.random(size) < 0.5)
        lowest, highest = np.maximum(x - 0.4, 0), np.minimum(x + 0.4, 1)
        vertex = LinearProgramme(matrix, lower, upper).minimise(cost, lowest, highest, basis, x)
        both = sparse.vstack([matrix, -matrix])
        best = linprog(cost, both, np.append(upper, -lower), bounds=np.column_stack([lowest, highest]))
        x, basis = vertex.x, vertex.basis
        assert cost @ x == pytest.approx(best.fun, abs=1e-6)
        assert (both @ x <= np.append(upper, -lower) + 1e-8).all()
