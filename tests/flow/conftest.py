import itertools

import pytest

from benchmarks.writing import write_case
from foamopt import Evaluator


@pytest.fixture
def evaluator(tmp_path):
    """Makes an Evaluator from the text of a case, and any further files by their path in it."""
    numbers = itertools.count()

    def make(materials, flow, optimisation=None, *, files=None, cores=1):
        folder = tmp_path / f"case{next(numbers)}"
        return Evaluator(
            write_case(folder, materials, flow, optimisation, files), folder / "results", cores=cores
        )

    return make


@pytest.fixture
def solve(evaluator):
    """Simulates the text of a case, checks its mass balance, and gives its Flow and FinalState."""

    def run(materials, flow, **options):
        solved = evaluator(materials, flow, **options).simulate()
        assert solved.flows[""].mass_balance_error < 1e-6
        return solved.flows[""], solved.states[""]

    return run
