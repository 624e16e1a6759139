import csv
import os
import signal
import subprocess

import pytest
from study.test_search import MOST, block
from system.processes import FOAMOPT, environment, wait_until, working_in

import foamopt
from foamopt import CaseError, SolverError
from foamopt.cli import main
from foamopt.commands.sweep import points
from foamopt.results.sweep_file import write_sweep

K0 = "materialProperties.materials.silt.K0"


def rows_of(folder):
    with (folder / "results/sweep/sweep.csv").open() as file:
        return list(csv.DictReader(file))


def script_of(folder, capsys, *options):
    capsys.readouterr()
    assert main(["sweep", str(folder), *options, "--dry-run"]) == 0
    return capsys.readouterr().out


def test_a_sweep_over_a_budget_draws_the_trade_off(tmp_path, capsys):
    block(tmp_path, MOST + "constraints { budget { type cost; max 2; } uniformAlong (x); }")
    assert main(["sweep", str(tmp_path), "--vary", "optimisationDict.constraints.budget.max=1.5,2.5"]) == 0
    assert [float(row["objective.discrete"]) for row in rows_of(tmp_path)] == pytest.approx([3.25, 7.75])
    more = "optimisationDict.constraints.budget.max=1.5,2,2.5"
    assert "--array=1\n" in script_of(tmp_path, capsys, "--vary", more)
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


def test_a_task_of_a_short_array_solves_several_points_and_loads_no_others(tmp_path, capsys, monkeypatch):
    block(tmp_path, MOST)
    options = ["--vary", f"{K0}=1,2,3", "--simulate", "--array-size=2"]
    assert "--array=0-1\n" in script_of(tmp_path, capsys, *options)
    loaded = []
    monkeypatch.setattr(
        points, "load_case", lambda *given, **how: loaded.append(given[1]) or foamopt.load_case(*given, **how)
    )

    def statuses_after(task, array, *more):
        loaded.clear()
        monkeypatch.setenv("SLURM_ARRAY_TASK_ID", task)
        monkeypatch.setenv("SLURM_ARRAY_JOB_ID", array)
        assert main(["sweep", str(tmp_path), *options, *more, "--array-task"]) == 0
        return [row["status"] for row in rows_of(tmp_path)]

    assert statuses_after("0", "7") == ["completed", "waiting", "completed"]
    assert "--array=1\n" in script_of(tmp_path, capsys, *options)
    assert statuses_after("1", "7") == ["completed"] * 3
    assert loaded == [[f"{K0}=2"]]
    assert script_of(tmp_path, capsys, *options) == ""
    longer = "--set=flowDict.phases.flow.duration=2"
    assert statuses_after("1", "8", longer) == ["waiting", "completed", "waiting"]


def test_an_array_keeps_to_slurms_default_size(tmp_path, capsys):
    block(tmp_path, MOST)
    values = ",".join(map(str, range(1, 1003)))
    assert "--array=0-999\n" in script_of(tmp_path, capsys, "--simulate", "--vary", f"{K0}={values}")


@pytest.mark.parametrize("way", ["--dry-run", "--array-task"])
def test_an_array_leaves_the_users_folder_alone(way, tmp_path, capsys, monkeypatch):
    block(tmp_path, MOST)
    (mine := tmp_path / "mine").mkdir()
    (mine / "sweep.csv").write_text("my own")
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", "0")
    assert main(["sweep", str(tmp_path), "--vary", f"{K0}=1", "--simulate", f"--out={mine}", way]) == 2
    assert "foamopt did not write" in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in mine.iterdir()] == [("sweep.csv", "my own")]


def test_points_end_with_a_sweep_that_is_killed_and_the_next_one_completes(tmp_path):
    block(tmp_path, MOST)
    options = ["sweep", str(tmp_path), "--simulate", "--np=1", "--vary", f"{K0}=1"]
    endless = ["--set=flowDict.numerics={ steps 1900000; }"]
    with subprocess.Popen([*FOAMOPT, *options, *endless], cwd=tmp_path, env=environment()) as first:
        wait_until(lambda: "richardsFoam" in working_in(tmp_path).values(), "the solver")
        first.send_signal(signal.SIGKILL)
    try:
        assert main(options) == 0
        assert [row["status"] for row in rows_of(tmp_path)] == ["completed"]
        wait_until(lambda: not working_in(tmp_path), "the first sweep's point to end")
    finally:
        for pid in working_in(tmp_path):
            os.kill(pid, signal.SIGKILL)


def test_no_text_in_the_table_starts_as_a_formula(tmp_path):
    texts = ["=2+3.csv: is short", "@SUM(A1)", "-$depth", " +1+1", "a;=1", "-300", "-1e-3", "a - b; -4"]
    (folder := tmp_path / "results/sweep").mkdir(parents=True)
    write_sweep(folder, [{"inflow": -0.5, "remarks": text} for text in texts])
    assert [row["remarks"] for row in rows_of(tmp_path)] == [
        *(f"'{text}" for text in texts[:4]),
        *("a;'=1", *texts[5:]),
    ]
    assert {row["inflow"] for row in rows_of(tmp_path)} == {"-0.5"}
