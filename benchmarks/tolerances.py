"""Runs with six uncertain parameters, against all 64 corners and against the nominal run.

python -m benchmarks.tolerances [FIRST LAST]    with seeds, it prints its table and leaves the page alone
"""

import itertools
import logging
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.designs import design_problem
from benchmarks.pages import fill, machine, table
from benchmarks.writing import phase, soil, write_case
from foamopt import Case, Evaluator, load_case, run
from foamopt.arrays import Floats
from foamopt.case.tolerances import nominal_value, off_by, parameters_of
from foamopt.results.design_file import DESIGN, load_design
from foamopt.uncertainty.corners import factors_at

SEEDS = range(100, 120)  # the method was developed on seeds 0 to 9
KINDS = ("standing wick", "cover", "wick", "field drain", "bounded wick")
_SHARES = {"K0": 0.5, "alpha": 0.3, "entryHead": 0.3, "n": 0.15, "lambda": 0.3, "porosity": 0.15}  # at most
_SAME = 1e-3  # of the objective: the tolerance of the time steps


def _standing_wick(folder: Path, random: np.random.Generator) -> Case:
    """Its coarse material conducts better, up to the height at which it drains."""
    entry, ratio = random.uniform(30, 80), random.uniform(3, 6)
    laws = "retention {{ type brooksCorey; entryHead {}; lambda {}; }} conductivity {{ type mualem; }}"
    burn = phase("burn", "steady", zMin="head; value 0", zMax="flux; value -0.5; minHead -2000")
    return write_case(
        folder,
        soil("fine", 0.02, 0.4, 0.3 / ratio**2, laws.format(entry * ratio, random.uniform(1.5, 4)))
        + soil("coarse", 0.02, 0.4, 0.3, laws.format(entry, random.uniform(1.5, 4))),
        f"""units {{ length mm; time s; }} gravity on; initial {{ waterTable 0; }} layout {{ default fine; }}
        domain {{ min (0 0 0); max (20 5 100); cells ({random.integers(1, 4)} 1 20); }}
        phases {{ {burn} }}""",
        """materials (fine coarse); objective { type outflow; patch zMax; sense maximise; }
        optimiser { type SLP; } accuracy off;""",
    )


def write_problem(folder: Path, seed: int) -> tuple[Case, Case]:
    """Return a problem without tolerances, and with six."""
    random, kind = np.random.default_rng([seed, 64]), KINDS[seed % len(KINDS)]
    if kind == "standing wick":
        case = _standing_wick(folder, random)
    else:
        problem = design_problem(1000 + 5 * seed + {"cover": 2, "field drain": 4}.get(kind, 3))
        case = problem.write(folder, "accuracy off;")
    known = [one for m in case.materials for one in parameters_of(m, 0) if one.name in _SHARES]
    changes = {
        f"optimisationDict.tolerances.{one.material}.{one.name}": f"{_SHARES[one.name] * share:.2f}"
        for n, share in zip(random.permutation(len(known))[:6], random.uniform(0.4, 1, 6), strict=True)
        for one in [known[n]]
    }
    if kind == "bounded wick":  # the top third may hold no more than the layout's does at a corner
        top = "optimisationDict.constraints.top"
        bound = {f"{top}.type": "storedLiquid", f"{top}.box": "(0 0 0.4) (1.2 1 0.6)", f"{top}.max": "1"}
        most = max(one["top"] for one in corners(load_case(folder, changes | bound), folder / "bound", None))
        with (folder / "system/optimisationDict").open("a") as file:
            file.write(
                f"constraints {{ top {{ type storedLiquid; box {bound[f'{top}.box']}; max {most}; }} }}"
            )
    return load_case(folder), load_case(folder, changes)


def corners(case: Case, folder: Path, density: Floats | None) -> list[dict[str, float]]:
    assert case.optimisation
    evaluator, tolerances = Evaluator(case, folder), case.optimisation.tolerances
    every = map("".join, itertools.product("-+", repeat=len(tolerances)))
    return [evaluator.values_in(off_by(case, factors_at(one, tolerances)), density) for one in every]


@dataclass(frozen=True)
class Outcome:
    is_exact: bool  # no corner is worse than the reported one at all
    error: float  # of the reported worst objective, or bound, as a share of the true one
    solves: tuple[int, int]  # of the nominal run, and with tolerances
    seconds: tuple[float, float]
    benefit: float  # at the worst corner, over the nominal run's design
    holds: tuple[bool, bool]  # the bound, at every corner, for each of the two designs


def measure(folder: Path, seed: int) -> Outcome:
    nominal, uncertain = write_problem(folder, seed)
    settings = uncertain.optimisation
    assert settings
    sign = -1 if settings.sense == "maximise" else 1
    runs = [run(case, out=folder / name, cores=1) for name, case in (("a", nominal), ("b", uncertain))]
    designs = [load_design(one.folder / DESIGN, nominal.design_materials).discrete for one in runs]
    solved = [corners(uncertain, folder / "corners", design) for design in designs]
    before, after = (sign * max(sign * one["objective"] for one in each) for each in solved)

    worst = runs[1].summary["worst"]
    factors = {
        one: worst["parameters"][one.material][one.name] / nominal_value(uncertain, one)
        for one in settings.tolerances
    }
    number = int("".join(str(int(factor > 1)) for factor in factors.values()), 2)
    errors = [abs(value / after - 1) for value in (worst["discrete"], solved[1][number]["objective"])]
    holds = [True, True]
    for bound in settings.constraints:
        most = [max(one[bound.function.name] for one in each) for each in solved]
        errors.append(abs(worst["constraints"][bound.function.name]["discrete"] / most[1] - 1))
        holds = [value <= (bound.max or 0) * (1 + 1e-9) for value in most]
    first, second = (one.summary for one in runs)
    return Outcome(
        is_exact=max(errors) < 1e-9,
        error=max(errors),
        solves=(first["evaluations"], second["evaluations"]),
        seconds=(first["timings"]["total"], second["timings"]["total"]),
        benefit=sign * (before - after) / abs(before),
        holds=(holds[0], holds[1]),
    )


def main() -> None:
    logging.disable(logging.WARNING)
    seeds = range(int(sys.argv[1]), int(sys.argv[2]) + 1) if sys.argv[1:] else SEEDS
    outcomes, rows = [], []
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            outcomes.append(one := measure(Path(folder), seed))
        found = "yes" if one.is_exact else f"{100 * one.error:.2g}% off"
        remark = "" if one.holds[0] else ", which breaks the bound"
        costs = (f"{after / before:.1f}" for before, after in (one.solves, one.seconds))
        rows.append([seed, KINDS[seed % len(KINDS)], found, one.solves[0], *costs])
        rows[-1].append(f"{100 * one.benefit:+.1f}%{remark}" + " (bound broken)" * (not one.holds[1]))
        print(*rows[-1], f"{one.seconds[1]:.0f} s", sep="  ", file=sys.stderr, flush=True)
    header = ["seed", "problem", "true worst of 64", "nominal solves", "solves, times", "wall time, times"]
    text = table([*header, "worst corner, against the nominal design"], rows)
    ratios = np.array([[one.solves[1] / one.solves[0], one.seconds[1] / one.seconds[0]] for one in outcomes])
    (solves, time), (few, quick) = np.median(ratios, axis=0), (ratios <= 4).sum(axis=0)
    text += (
        f"\nThe reported corner is the true one in {sum(one.is_exact for one in outcomes)} of {len(rows)}, "
        f"and within {_SAME:.1%} of it in {sum(one.error < _SAME for one in outcomes)}. "
        f"The median run takes {solves:.1f} times the solves\nand {time:.1f} times the wall time of the "
        f"nominal one. {few} runs take at most 4 times the solves, and {quick} at most 4 times the time.\n"
    )
    if sys.argv[1:]:
        print(text)
    else:
        fill("uncertainty.md", "tolerances", f"{text}\n{machine()}")


if __name__ == "__main__":
    main()
