"""Regenerates docs/verification.md: python -m benchmarks.verification"""

import tempfile
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks import published, skewed
from benchmarks.pages import DOCS, fill, table
from benchmarks.published import Check, Trial
from foamopt import simulate
from foamopt.resources import BUNDLED_CASES


def _row(title: str, check: Check) -> list[str]:
    within = f"{check.expected - check.tolerance:g} or more" if check.or_more else f"±{check.tolerance:.2g}"
    holds = "yes" if check.holds else "**no**"
    return [title, check.quantity, f"{check.computed:.5g}", f"{check.expected:g}", within, holds]


def _draw(axes: Axes, title: str, trial: Trial) -> None:
    for label, x, y in trial.lines:
        axes.plot(x, y, label=label)
    if trial.marks:
        axes.plot(*zip(*trial.marks, strict=True), "ko", markersize=4, label="expected")
    axes.set(**trial.axes)
    axes.minorticks_off()
    axes.set_title(title, fontsize=9)
    axes.legend(fontsize=8, frameon=False)


def _gravity_slice(axes: Axes, folder: Path) -> None:
    for name, flow in simulate(BUNDLED_CASES / "gravity_slice", out=folder).simulation().flows.items():
        axes.plot(flow.times, flow.penetration_depth, label=name)
    axes.set(xlabel="time, s", ylabel="penetration depth, cm")
    axes.set_title("The bundled gravity_slice", fontsize=9)
    axes.legend(fontsize=8, frameon=False)


def main() -> None:
    figure = Figure(figsize=(11, 12), layout="constrained")
    panels = iter(figure.subplots(4, 3).flat)
    rows, balances = [], []

    with tempfile.TemporaryDirectory() as scratch:
        for problem in published.PROBLEMS + skewed.PROBLEMS:
            trial, title = Trial(Path(scratch, problem.__name__)), problem.__doc__ or ""
            problem(trial)
            rows += [_row("" if i else title, check) for i, check in enumerate(trial.checks)]
            balances += trial.balance_errors
            if trial.lines:
                _draw(next(panels), title, trial)
        _gravity_slice(next(panels), Path(scratch, "slice"))

    for unused in panels:
        unused.set_visible(False)
    figure.savefig(DOCS / "images" / "verification.png", dpi=80)
    text = table(["problem", "quantity", "foamopt", "expected", "tolerance", "holds"], rows)
    text += f"\nThe worst mass balance error of these {len(balances)} solves is {max(balances):.0e}.\n"
    fill("verification.md", "results", text)


if __name__ == "__main__":
    main()
