"""Jobs across two hosts, whose ranks can reach each other over the network alone."""

import shlex

import numpy as np
import pytest
from system.hosts import can_make_hosts, two_hosts
from system.pad import Pad
from system.processes import write_program
from system.slurm import INSTALLED, private_slurm

import foamopt

pytestmark = [
    pytest.mark.skipif(not can_make_hosts(), reason="making network namespaces needs root and iproute2"),
    pytest.mark.xdist_group("hosts"),
]


@pytest.fixture
def pad(tmp_path):
    pad = Pad(tmp_path, ranks=2)
    pad.break_solver("richardsAdjointFoam", f"hostname >>{shlex.quote(str(tmp_path / 'seen'))}")
    return pad


def assert_the_design_of_one_node(pad, folder):
    assert set((folder / "seen").read_text().split()) == {"node1", "node2"}
    assert pad.summary["ranks"] == 2
    assert pad.call("run", "--np=2", f"--out={folder / 'one'}").returncode == 0
    one, two = (foamopt.load_results(out) for out in (folder / "one", pad.out))
    assert two.summary["objective"] == one.summary["objective"]
    assert np.array_equal(two.design().density, one.design().density)


@pytest.mark.skipif(not INSTALLED, reason="Slurm is not installed (slurmctld, slurmd and slurm-client)")
def test_a_slurm_job_on_two_nodes_gives_the_design_of_one(pad, tmp_path):
    with two_hosts(tmp_path) as hosts, private_slurm(hosts) as slurm:
        submitted = pad.call(
            "submit",
            "--nodes=2",
            "--tasks=2",
            prefix=[*slurm.enter, "env", f"SLURM_CONF={slurm.environment['SLURM_CONF']}"],
        )
        assert submitted.returncode == 0, submitted.stderr
        slurm.wait_for_all_jobs()
        (log,) = (pad.out / "jobs").glob("job-*.log")
        assert slurm.state(log.stem.removeprefix("job-")) == "COMPLETED", log.read_text()
    assert_the_design_of_one_node(pad, tmp_path)


def test_a_pbs_node_file_spreads_the_ranks_over_a_remote_shell(pad, tmp_path):
    (tmp_path / "nodes").write_text("node1\nnode2\n")
    with two_hosts(tmp_path) as (first, second):
        # As ssh does, it starts a shell with a bare environment in another folder.
        remote = f'shift; cd /; exec {shlex.join(second.enter)} env -i PATH=/usr/bin:/bin HOME=/ sh -c "$*"'
        write_program(tmp_path / "remote", remote)
        job = ["PBS_JOBID=7", f"PBS_NODEFILE={tmp_path / 'nodes'}"]
        agents = ("OMPI_MCA_plm_rsh_agent", "PRTE_MCA_plm_ssh_agent", "HYDRA_LAUNCHER_EXEC")
        job += ["HYDRA_LAUNCHER=rsh", *(f"{name}={tmp_path / 'remote'}" for name in agents)]
        done = pad.call("run", prefix=[*first.enter, "env", *job])
    assert done.returncode == 0, done.stderr
    assert_the_design_of_one_node(pad, tmp_path)
