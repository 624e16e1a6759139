"""Each optimiser on problems whose answers are known."""

import itertools

import numpy as np
import pytest
from analytic import Distance, Recorder, layout_fractions, make_problem, make_variables, random_density
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

from foamopt.case.model import Optimiser
from foamopt.design.projection import Filter, Projection
from foamopt.errors import AdjointError, CaseError, ForwardError, PrerequisiteError
from foamopt.optimise.choice import choose_optimiser, is_installed
from foamopt.optimise.feasible import nearest_feasible
from foamopt.optimise.problem import FEASIBILITY, Limit
from foamopt.optimise.pyoptsparse_adapter import PyOptSparse
from foamopt.optimise.slp import SLP


@pytest.fixture(params=["SLP", "IPOPT", "SNOPT"])
def optimiser(request, tmp_path):
    if request.param != "SLP" and not is_installed(request.param):
        pytest.skip(f"pyoptsparse with {request.param} is not installed")
    return choose_optimiser(Optimiser(request.param), tmp_path)


def start_of(problem):
    variables = problem.variables
    return nearest_feasible(variables, problem.rows, variables.of(variables.space.layout))


def constrained_problem(bound=0.045, **physics):
    variables = make_variables(cells=(2, 2, 5))
    distance = Distance(random_density(variables, 0), **physics)
    limits = [Limit("square", "max", bound, bound)]
    return make_problem(variables, distance, layout_fractions(variables), slope=0.3, limits=limits)


def test_jacobian_matches_central_differences():
    variables = make_variables()
    problem = make_problem(
        variables,
        Distance(random_density(variables, 0)),
        limits=[Limit("square", "min", 0.2, 0.2), Limit("grayness.C", "max", 0.1, 0.1)],
        gray_penalty=0.5,
        projection=Projection(variables, Filter(variables, 2), 4, layout_fractions(variables)),
    )
    x = variables.of(random_density(variables, 1))
    direction = np.random.default_rng(2).normal(size=len(x))
    up, down = problem.evaluate(x + 1e-6 * direction), problem.evaluate(x - 1e-6 * direction)
    expected = np.array([up.objective - down.objective, *(up.constraints - down.constraints)]) / 2e-6
    assert problem.jacobian(problem.evaluate(x)) @ direction == pytest.approx(expected, rel=1e-5)


def test_it_finds_the_optimum_of_scipys_sqp_from_an_infeasible_start(optimiser):
    problem = constrained_problem()
    start = start_of(problem)
    assert problem.evaluate(start).violation > 0.5
    linear = [LinearConstraint(rows.matrix.toarray(), rows.lower, rows.upper) for rows in problem.rows]
    square = NonlinearConstraint(lambda x: problem.evaluate(x).constraints, -np.inf, 0)
    bounds = [(0, 1)] * len(start)
    known = minimize(
        lambda x: problem.evaluate(x).objective, start, bounds=bounds, constraints=[*linear, square]
    )
    assert known.success

    outcome = Recorder().run(optimiser, problem, start)
    assert outcome.ending == "converged"
    assert outcome.point.objective == pytest.approx(known.fun, abs=0.01)
    assert abs(outcome.point.constraints[0]) < 3 * FEASIBILITY
    assert max(rows.violation(outcome.point.x) for rows in problem.rows) < 1e-7


def test_an_infeasible_problem_is_told_apart(optimiser):
    problem = constrained_problem(bound=0.03)  # a fifth of A has a mean square of at least 0.04
    outcome = Recorder().run(optimiser, problem, start_of(problem))
    assert outcome.ending == "infeasible"
    assert outcome.point.values["square"] == pytest.approx(0.04, rel=0.02)


def test_it_steps_back_from_failed_solves(optimiser, capfd):
    unbroken = Recorder().run(optimiser, constrained_problem(), start_of(constrained_problem()))
    problem = constrained_problem(fails=lambda _: problem.physics.solves in (2, 3, 7))
    recorder = Recorder()
    outcome = recorder.run(optimiser, problem, start_of(problem))
    assert (recorder.failures, outcome.ending) == (3, "converged")
    assert outcome.point.objective == pytest.approx(unbroken.point.objective, abs=0.01)
    assert "Traceback" not in "".join(capfd.readouterr())


def test_it_steps_back_from_a_failed_adjoint(optimiser, monkeypatch):
    problem = constrained_problem()
    unbroken = Recorder().run(optimiser, problem, start_of(problem))
    gradients, calls = problem.physics.gradients, itertools.count(1)

    def failing_once(density):
        if next(calls) == 5:
            raise AdjointError("no convergence")
        return gradients(density)

    monkeypatch.setattr(problem.physics, "gradients", failing_once)
    recorder = Recorder()
    outcome = recorder.run(optimiser, problem, start_of(problem))
    assert (recorder.failures, outcome.ending) == (1, "converged")
    assert outcome.point.objective == pytest.approx(unbroken.point.objective, abs=0.01)


def test_solves_that_keep_failing_are_an_error_and_not_convergence(optimiser):
    problem = constrained_problem(fails=lambda _: problem.physics.solves > 3)
    with pytest.raises(ForwardError):
        Recorder().run(optimiser, problem, start_of(problem))


def test_it_resumes_from_its_memory_through_the_same_points(optimiser):
    problem = constrained_problem()
    unbroken = Recorder()
    unbroken.run(optimiser, problem, start_of(problem))
    stopped = Recorder(limit=5)
    assert stopped.run(optimiser, problem, start_of(problem)).ending == "stopped"
    resumed, problem.physics.solves = Recorder(stopped.memories[-1]), 0
    resumed.run(optimiser, problem, start_of(problem))
    assert np.array_equal([point.x for point in resumed.points], [point.x for point in unbroken.points[5:]])
    assert problem.physics.solves <= len(resumed.points) + 2


@pytest.mark.parametrize("with_volumes", [False, True])
def test_slp_leaves_material_that_hardly_matters_where_it_was(with_volumes):
    variables = make_variables(cells=(12, 2, 5))
    layout = variables.space.layout
    weight = np.where(np.arange(12) < 3, 1, 2e-4)[:, None, None, None]
    physics = Distance(layout[:, :, ::-1], weight)
    problem = make_problem(variables, physics, layout_fractions(variables) if with_volumes else {})
    density = Recorder().run(SLP(tolerance=1e-6), problem, start_of(problem)).point.density
    assert density[3:] == pytest.approx(layout[3:], abs=1e-9)
    assert density[:3] == pytest.approx(physics.target[:3], abs=0.03)


def test_a_misspelt_slp_option_gets_the_nearest_one(tmp_path):
    assert choose_optimiser(Optimiser("SLP", options={"moveLimit": 0.1}), tmp_path) == SLP(move_limit=0.1)
    with pytest.raises(CaseError, match="Did you mean moveLimit"):
        choose_optimiser(Optimiser("SLP", options={"movelimit": 0.1}), tmp_path)


@pytest.mark.skipif(is_installed("SNOPT"), reason="SNOPT is installed")
def test_without_snopt_auto_is_slp_and_asking_for_it_says_how_to_get_it(tmp_path):
    assert choose_optimiser(Optimiser("auto"), tmp_path).name == "SLP"
    with pytest.raises(PrerequisiteError, match="licence"):
        choose_optimiser(Optimiser("SNOPT"), tmp_path)


def test_snopts_wrapper_takes_our_options_and_the_users_win(tmp_path):
    pyoptsparse = pytest.importorskip("pyoptsparse", reason="pyoptsparse is not installed")
    settings = PyOptSparse("SNOPT", tmp_path, {"function precision": 1e-8}).settings(100)
    wrapper = pyoptsparse.SNOPT(raiseError=False, options=settings)
    assert wrapper.getOption("Superbasics limit") == 101
    assert wrapper.getOption("Print file") == str(tmp_path / "SNOPT_print.out")
    assert [value for key, value in settings.items() if key.lower() == "function precision"] == [1e-8]


@pytest.mark.skipif(not is_installed("IPOPT"), reason="pyoptsparse with IPOPT is not installed")
def test_options_reach_ipopt_and_a_wrong_one_is_a_case_error(tmp_path):
    def run(options):
        problem = constrained_problem()
        return Recorder().run(PyOptSparse("IPOPT", tmp_path, options), problem, start_of(problem))

    assert run({"max_iter": 2, "expect_infeasible_problem": False}).ending == "stopped"
    for wrong in ({"max_itr": 2}, {"tol": 1}, {"print_level": "high"}):
        with pytest.raises(CaseError, match=next(iter(wrong))):
            run(wrong)
