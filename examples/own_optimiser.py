"""Optimises a coarse diaper with NLopt's method of moving asymptotes. It needs `pip install nlopt`."""

import nlopt

import foamopt


def mma(programme):
    def objective(x, gradient):
        if gradient.size:
            gradient[:] = programme.gradient(x)
        return programme.objective(x)

    def constraints(values, x, jacobian):
        values[:] = programme.constraints(x)
        if jacobian.size:
            jacobian[:] = programme.jacobian(x).toarray()

    method = nlopt.opt(nlopt.LD_MMA, programme.start.size)
    method.set_min_objective(objective)
    method.add_inequality_mconstraint(constraints, [0.0] * programme.constraint_count)
    method.set_lower_bounds(0)
    method.set_upper_bounds(1)
    method.set_ftol_rel(1e-4)
    method.optimize(programme.start)


def show(iteration):
    print(f"{iteration.number:3} {iteration.stage:10} {iteration.values['objective']:.2f} cm3")


changes = {"flowDict.domain.cells": (10, 4, 20), "optimisationDict.optimiser.starts": 1}
case = foamopt.load_case(foamopt.new("mma_pad", "short_discharge"), changes)
results = foamopt.run(case, optimiser=mma, callback=show)
print(results.summary["objective"], "in", results.folder / "report.html")
