"""fluidfoam reads what the optimiser is fed, and loses nothing of it."""

import subprocess
import sys

import numpy as np
import pytest

from foamopt import Evaluator, load_case
from foamopt.foam.fields import read_state, write_field
from foamopt.foam.fluidfoam_reader import read_function_values, read_sensitivity
from foamopt.resources import BUNDLED_CASES

DIAPER = BUNDLED_CASES / "three_material"
COARSE = "flowDict.domain.cells=(10 4 20)"


@pytest.mark.parametrize("name", ["sensitivity.objective.A", "sensitivity.objective.points"])
def test_sensitivities_of_any_size_keep_their_digits(tmp_path, name):
    random = np.random.default_rng(0)
    values = random.normal(size=5000) * 10 ** random.uniform(-150, 50, 5000)
    write_field(tmp_path / name, values, {})
    np.testing.assert_allclose(read_sensitivity(tmp_path / name, 5000), values, rtol=4e-16)


@pytest.mark.parametrize("kept", [0, 0.1, 0.5, 0.8])
def test_a_field_that_is_cut_short_is_refused(tmp_path, kept):
    write_field(path := tmp_path / "field", np.arange(200.0), {})
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(ValueError, match="damaged"):
        read_sensitivity(path, 200)


def test_the_applications_output_reads_the_same_with_fluidfoam_as_without(tmp_path):
    evaluator = Evaluator(load_case(DIAPER, [COARSE]), tmp_path)
    simulated = evaluator.simulate().values
    solved = evaluator.evaluate()
    assert solved.values == simulated
    assert read_function_values(tmp_path / "openfoam") == {
        "objective": pytest.approx(1e-6 * solved.values["objective"], rel=1e-15)
    }
    evaluator.gradients(solved)
    field = tmp_path / "openfoam/0/sensitivity.objective.A", evaluator.cells
    np.testing.assert_allclose(read_sensitivity(*field), read_state(*field), rtol=4e-16)
    assert read_state(*field).any()


def test_only_an_optimisers_solve_imports_fluidfoam_and_the_warning_filters_stay(tmp_path):
    program = f"""
import sys, warnings, foamopt
case = foamopt.load_case({str(DIAPER)!r}, [{COARSE!r}])
foamopt.simulate(case, out={str(tmp_path)!r})
assert "PyFoam" in sys.modules and "fluidfoam" not in sys.modules
foamopt.Evaluator(case, {str(tmp_path)!r}).evaluate()
assert "fluidfoam" in sys.modules
assert ("always", None, DeprecationWarning, None, 0) not in warnings.filters
"""
    subprocess.run([sys.executable, "-c", program], check=True)
