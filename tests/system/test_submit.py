"""Batch scripts: what they ask for, how they continue, and a real Slurm."""

import os
import signal
import subprocess

import pytest
from system.pad import Pad
from system.processes import environment, wait_until, working_in, write_program
from system.slurm import INSTALLED, private_slurm

import foamopt
from foamopt.cli import main
from foamopt.cluster.job import BatchJob, job_script
from foamopt.errors import InputError


def test_a_dry_run_prints_the_script_and_writes_nothing(tmp_path, capsys):
    case = foamopt.new(tmp_path / "pad\n#SBATCH --exclusive")
    options = "--nodes 2 --tasks 8 --time 1-12 --partition long --account p42 --directive=--mem=8G --dry-run"
    assert main(["submit", str(case), *options.split(), "--setup", "module load openfoam"]) == 0

    script = capsys.readouterr().out
    header = script.split("\n\n")[0].splitlines()
    asked = ["nodes=2", "ntasks=8", "time=36:00:00", "partition=long", "account=p42", "mem=8G"]
    assert {f"#SBATCH --{option}" for option in asked} < set(header)
    assert "#SBATCH --exclusive" not in header
    assert script.index("\nmodule load openfoam\n") < script.index("-m foamopt run")
    assert not (case / "results").exists()


@pytest.mark.parametrize(
    ("time", "seconds"),
    [("90", 5400), ("2:30", 150), ("1:02:03", 3723), ("2-1", 176400), ("1-0:30", 88200), ("1-0:0:1", 86401)],
)
def test_times_are_read_as_slurm_reads_them(time, seconds):
    assert BatchJob(time=time).seconds == seconds


@pytest.mark.parametrize(
    "wrong",
    [
        {"time": "2h"},
        {"time": "0"},
        {"nodes": 3, "tasks": 2},
        {"scheduler": "pbs", "nodes": 2, "tasks": 3},
        {"partition": "a\necho b"},
        {"account": "a b"},
        {"directives": ["--mem=1\necho b"]},
        {"directives": ["--comment='a"]},
        {"setup": "module load openfoam"},
        {"continuations": -1},
    ],
)
def test_a_wrong_request_is_refused(wrong):
    with pytest.raises(InputError):
        BatchJob(**wrong)


class Chain:
    """A job script run by hand, with stand-ins for the run and for the scheduler's command."""

    def __init__(self, folder, job, run):
        self.folder = folder
        for name in ("sbatch", "qsub"):
            write_program(folder / name, 'echo "$@" >>queued')
        write_program(folder / "run", f'printf "%s\\n" "$@" >arguments; {run}')
        command = [str(folder / "run"), "Zoë's `pad` $(here)"]
        (folder / "job.sh").write_text(job_script(job, "pad", command, ["--fresh"], folder, folder))

    def start(self, number=1):
        job = {"SLURM_JOB_ID": 7, "PBS_JOBID": 7, "SLURM_SUBMIT_DIR": ".", "PBS_O_WORKDIR": "."}
        variables = environment(PATH=f"{self.folder}:{os.environ['PATH']}", FOAMOPT_JOB=number, **job)
        return subprocess.Popen(["bash", self.folder / "job.sh", str(number)], env=variables)

    def status_after(self, number, signal_number):
        with self.start(number) as job:
            wait_until(lambda: "sleep" in working_in(self.folder).values(), "the run")
            job.send_signal(signal_number)
        return job.returncode

    def read(self, name):
        return (self.folder / name).read_text().splitlines() if (self.folder / name).exists() else []


def test_a_job_continues_a_bounded_number_of_times_and_is_fresh_only_once(tmp_path):
    chain = Chain(tmp_path, BatchJob(continuations=1), "exec sleep 600")
    assert chain.status_after(1, signal.SIGUSR1) == 0
    assert chain.read("arguments") == ["Zoë's `pad` $(here)", "--fresh"]
    assert chain.status_after(2, signal.SIGUSR1) == 143
    assert chain.read("arguments") == ["Zoë's `pad` $(here)"]
    (queued,) = chain.read("queued")
    assert queued.endswith(f" --dependency=afterany:7 {tmp_path / 'job.sh'} 2")


@pytest.mark.parametrize(("count", "is_fresh"), [("0", True), ("1", False)])
def test_only_a_restart_count_above_0_drops_fresh(tmp_path, monkeypatch, count, is_fresh):
    monkeypatch.setenv("SLURM_RESTART_COUNT", count)
    chain = Chain(tmp_path, BatchJob(), "")
    assert chain.start().wait() == 0
    assert ("--fresh" in chain.read("arguments")) == is_fresh


def test_a_cancelled_job_does_not_continue(tmp_path):
    chain = Chain(tmp_path, BatchJob(), "exec sleep 600")
    assert chain.status_after(1, signal.SIGTERM) == 143
    assert chain.read("queued") == []


@pytest.mark.parametrize("status", [0, 1])
def test_a_run_that_ends_as_time_runs_out_does_not_continue(tmp_path, status):
    chain = Chain(tmp_path, BatchJob(), f"trap '' TERM; kill -USR1 $PPID; sleep 0.1; exit {status}")
    assert chain.start().wait() == status
    assert chain.read("queued") == []


def test_a_pbs_job_keeps_its_own_clock(tmp_path):
    chain = Chain(tmp_path, BatchJob("pbs", tasks=8, nodes=2, time="0:06"), "exec sleep 600")
    assert "#PBS -l select=2:ncpus=4:mpiprocs=4" in chain.read("job.sh")
    assert chain.start().wait() == 0
    assert chain.read("queued") == [f"-W depend=afterany:7 -v FOAMOPT_JOB=2 {tmp_path / 'job.sh'}"]


@pytest.mark.skipif(not INSTALLED, reason="Slurm is not installed (slurmctld, slurmd and slurm-client)")
def test_a_real_slurm_job_on_two_ranks_is_stopped_and_continues(tmp_path):
    pad = Pad(tmp_path, ranks=2)
    pad.break_solver("richardsAdjointFoam", "exec sleep 600")
    with private_slurm() as slurm:
        pad.environment = slurm.environment | {"FOAMOPT_CACHE": str(pad.cache)}
        refused = pad.call("submit", "--partition=none")
        assert refused.returncode == 2
        assert "invalid partition" in refused.stderr.lower()

        # What was typed beats these, in the continuation too.
        pad.environment |= {"SBATCH_PARTITION": "none", "SBATCH_ACCOUNT": "site", "SBATCH_TIMELIMIT": "5"}
        typed = ["--partition=short", "--account=mine", "--time=30", "--directive=--comment='a b'"]
        submitted = pad.call("submit", "--tasks=2", *typed, "--fresh", "--setup=echo site set-up")
        assert submitted.returncode == 0, submitted.stderr
        first = slurm("squeue", "--noheader", "--format=%i")
        pad.wait_until_stuck()
        history = (pad.out / "history.csv").read_text()
        pad.mend_solvers()
        slurm("scancel", "--batch", "--signal=USR1", first)  # as Slurm does before the time limit
        slurm.wait_for_all_jobs()

        logs = sorted((pad.out / "jobs").glob("job-*.log"))
        assert [slurm.state(log.stem.removeprefix("job-")) for log in logs] == ["COMPLETED"] * 2
        for log in logs:
            shown = slurm("scontrol", "show", "job", log.stem.removeprefix("job-"))
            assert all(part in shown for part in ("Account=mine", "TimeLimit=00:30:00", "Comment=a b"))
        changed = pad.call("submit", "--set=flowDict.initial.head=-5")
        assert changed.returncode == 2
        assert "flowDict.initial.head" in changed.stderr
    assert all("site set-up" in log.read_text() for log in logs)
    assert "queueing a continuation" in logs[0].read_text()
    assert (pad.out / "history.csv").read_text().startswith(history)
    assert pad.summary["status"] in ("converged", "maxIterations")
    assert pad.summary["ranks"] == 2  # from the allocation: the script gives no --np
