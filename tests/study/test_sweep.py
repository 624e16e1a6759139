import csv
import os
import subprocess

import pytest
from study.test_search import MOST, block

import foamopt
from foamopt import CaseError, SolverError
from foamopt.cli import main

K0 = "materialProperties.materials.silt.K0"


def rows_of(folder):
    with (folder / "results/sweep/sweep.csv").open() as file:
        return list(csv.DictReader(file))


def test_a_sweep_over_a_budget_draws_the_trade_off(tmp_path):
    block(tmp_path, MOST + "constraints { budget { type cost; max 2; } uniformAlong (x); }")
    assert main(["sweep", str(tmp_path), "--vary", "optimisationDict.constraints.budget.max=1.5,2.5"]) == 0
    assert [float(row["objective.discrete"]) for row in rows_of(tmp_path)] == pytest.approx([3.25, 7.75])
    page = (tmp_path / "results/sweep/sweep.html").read_text()
    assert "The trade-off with budget" in page and page.count('alt="The design"') == 2


def test_more_values_leave_the_points_that_are_done_and_a_changed_case_does_not(tmp_path, caplog):
    caplog.set_level("INFO", "foamopt")
    block(tmp_path, MOST)
    foamopt.sweep(tmp_path, {K0: [1]}, simulate=True)
    rows = foamopt.sweep(tmp_path, [f"{K0}=1,(10 1 1)"], simulate=True)
    assert "1 of 2 points are still to do" in caplog.text
    assert [row["functions.objective"] for row in rows] == pytest.approx([20 / 11, 10])
    rows = foamopt.sweep(tmp_path, {K0: [1]}, simulate=True, overrides=["flowDict.phases.flow.duration=2"])
    assert rows[0]["functions.objective"] == pytest.approx(40 / 11)


def test_a_wrong_value_stops_it_at_once_and_a_failed_point_has_no_number(tmp_path):
    block(tmp_path, MOST)
    with pytest.raises(CaseError, match=f"With {K0}=-1"):
        foamopt.sweep(tmp_path, {K0: [1, -1]})
    assert not (tmp_path / "results").exists()
    with pytest.raises(SolverError, match="1 of the 2 points failed"):
        foamopt.sweep(tmp_path, {"flowDict.numerics.maxSteps": [1, 1000]}, simulate=True)
    failed, solved = rows_of(tmp_path)
    assert (failed["status"], failed["stored.final"], solved["status"]) == ("failed", "", "completed")
    assert "maxSteps" in failed["remarks"]


def test_each_task_of_an_array_solves_its_point(tmp_path, capsys):
    block(tmp_path, MOST)
    assert main(["sweep", str(tmp_path), "--vary", f"{K0}=1,10", "--simulate", "--slurm", "--dry-run"]) == 0
    script = capsys.readouterr().out
    assert "#SBATCH --array=0-1" in script
    (tmp_path / "job.sh").write_text(script)
    for task, statuses in (("1", ["waiting", "completed"]), ("0", ["completed"] * 2)):
        subprocess.run(
            ["bash", tmp_path / "job.sh"], env=os.environ | {"SLURM_ARRAY_TASK_ID": task}, check=True
        )
        assert [row["status"] for row in rows_of(tmp_path)] == statuses
