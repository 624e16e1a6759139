"""A function of a Programme as the optimiser, on problems whose answers are known."""

import numpy as np
import pytest
from analytic import Distance, Recorder, layout_fractions, make_problem, make_variables, random_density
from scipy.optimize import minimize

from foamopt.errors import ForwardError, InputError, OptimiserError
from foamopt.optimise.known_problem import solve_known_problem
from foamopt.optimise.own_optimiser import OwnOptimiser
from foamopt.optimise.problem import Limit


def slsqp(programme):
    bound = {
        "type": "ineq",
        "fun": lambda x: -programme.constraints(x),
        "jac": lambda x: -programme.jacobian(x).toarray(),
    }
    box = [(0, 1)] * programme.start.size
    minimize(programme.objective, programme.start, jac=programme.gradient, bounds=box, constraints=bound)


def run(function, folder, materials=3, recorder=None, **physics):
    variables = make_variables(cells=(2, 2, 5), materials=materials)
    distance = Distance(random_density(variables, 0), **physics)
    limits = [Limit("square", "max", 0.1, 0.1)]
    problem = make_problem(variables, distance, layout_fractions(variables), limits=limits)
    start = variables.of(variables.space.layout)
    return (recorder or Recorder()).run(OwnOptimiser(function, folder), problem, start)


def test_it_reaches_the_optimum_of_lagranges_conditions(tmp_path):
    assert solve_known_problem(OwnOptimiser(slsqp, tmp_path)) > 0


@pytest.mark.parametrize("materials", [2, 4])
def test_the_derivatives_match_central_differences(tmp_path, materials):
    errors = []

    def check(programme):
        x, direction = np.random.default_rng(1).uniform(0.1, 0.9, (2, programme.start.size))
        up, down = (
            np.append(programme.objective(at), programme.constraints(at))
            for at in (x + 1e-6 * direction, x - 1e-6 * direction)
        )
        exact = np.append(programme.gradient(x) @ direction, programme.jacobian(x) @ direction)
        assert len(exact) == 1 + programme.constraint_count == 1 + materials
        errors.append(np.abs((up - down) / 2e-6 / exact - 1).max())

    run(check, tmp_path, materials)
    assert max(errors) < 1e-5


def test_it_goes_on_from_any_iteration_as_it_did(tmp_path):
    unbroken = run(slsqp, tmp_path, recorder=(whole := Recorder()))
    resumed = run(slsqp, tmp_path, recorder=(rest := Recorder(whole.memories[3])))
    assert np.array_equal(resumed.point.x, unbroken.point.x)
    assert [point.objective for point in rest.points] == [point.objective for point in whole.points[4:]]


def test_it_steps_back_from_a_failed_solve(tmp_path):
    solves, recorder = iter(range(10**6)), Recorder()
    outcome = run(slsqp, tmp_path, recorder=recorder, fails=lambda _: next(solves) == 2)
    assert recorder.failures == 1
    assert outcome.point.objective == pytest.approx(run(slsqp, tmp_path).point.objective, rel=1e-3)


def test_no_error_is_lost_in_the_function(tmp_path):
    def stubborn(programme):
        for x in np.random.default_rng(0).random((50, programme.start.size)):
            try:
                programme.objective(x)
            except BaseException:
                continue

    assert run(stubborn, tmp_path, recorder=Recorder(limit=2)).ending == "stopped"
    with pytest.raises(ForwardError):
        run(stubborn, tmp_path, fails=lambda density: density.max(axis=-1).min() < 1)
    with pytest.raises(OptimiserError, match="x must be 40 finite numbers") as caught:
        run(lambda programme: programme.objective([0.5]), tmp_path)
    assert isinstance(caught.value.__cause__, InputError)
