import pytest

from benchmarks import published, skewed
from benchmarks.published import Trial


@pytest.mark.parametrize("problem", published.PROBLEMS + skewed.PROBLEMS)
def test_published_answer(problem, tmp_path):
    trial = Trial(tmp_path)
    problem(trial)
    assert trial.checks
    assert [check for check in trial.checks if not check.holds] == []
    assert max(trial.balance_errors) < 1e-6
