import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from foamopt.cluster import allocation, shared_files
from foamopt.cluster.allocation import available_cores, usable_cores
from foamopt.errors import InputError
from foamopt.foam import mpi
from foamopt.foam.fields import read_state, write_field


@pytest.fixture(autouse=True)
def outside_any_job(monkeypatch):
    for name in list(os.environ):
        if name.startswith(("SLURM_", "PBS_", "NCPUS")):
            monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("variables", "cores"),
    [
        ({}, 1),
        ({"SLURM_NTASKS": "8"}, 1),
        ({"SLURM_JOB_ID": "7", "SLURM_NTASKS": "8", "SLURM_JOB_CPUS_PER_NODE": "64"}, 8),
        ({"SLURM_JOB_ID": "7", "SLURM_NTASKS": "1", "SLURM_CPUS_PER_TASK": "6"}, 6),
        ({"SLURM_JOB_ID": "7", "SLURM_JOB_CPUS_PER_NODE": "72(x2),36"}, 180),
        ({"PBS_JOBID": "7.head", "NCPUS": "4"}, 4),
    ],
)
def test_cores_come_from_the_allocation_unless_they_are_asked_for(monkeypatch, variables, cores):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert available_cores(None) == cores
    assert available_cores(3) == 3


def test_several_nodes_keep_their_network(monkeypatch, tmp_path):
    assert "OMPI_MCA_btl" in mpi.settings()
    (tmp_path / "nodes").write_text("a\na\nb\nb\n")
    monkeypatch.setenv("PBS_JOBID", "7.head")
    monkeypatch.setenv("PBS_NODEFILE", str(tmp_path / "nodes"))
    assert available_cores(None) == 4
    assert not {"OMPI_MCA_btl", "OMPI_MCA_pml"} & set(mpi.settings())


@pytest.mark.parametrize(
    ("affinity", "own", "files", "cores"),
    [
        (16, "0::/", {"cpu.max": "max 100000"}, 4),
        (3, "0::/", {}, 3),
        (16, "0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 2),
        (16, "0::/", {"cpu.max": "50000 100000"}, 1),
        (16, "3:cpu,cpuacct:/a\n0::/", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, 3),
        (16, "3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 4),
    ],
)
def test_up_to_four_cores_are_used_unasked(monkeypatch, tmp_path, affinity, own, files, cores):
    for name, text in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(allocation, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(allocation, "_CGROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(affinity))
    assert (usable_cores(None), usable_cores(1), usable_cores(8)) == (cores, 1, 8)


def test_no_cores_is_refused():
    with pytest.raises(InputError, match="--np"):
        available_cores(0)


def test_a_file_from_another_node_is_waited_for_but_not_for_ever(monkeypatch, tmp_path):
    path, listed = tmp_path / "0/h", []
    write_field(tmp_path / "h", np.arange(3.0), {})
    path.parent.mkdir()

    def read(path):
        return read_state(path, 3)

    def listing(folder):
        """As on NFS, the file appears only when its folder is read again."""
        listed.append(folder)
        if listed.count(path.parent) == 2:
            shutil.copy(tmp_path / "h", path)
        return iter(())

    monkeypatch.setattr(Path, "iterdir", listing)
    with pytest.raises(ValueError, match="missing"):
        shared_files.read_when_visible(path, read)
    assert not listed

    monkeypatch.setenv("SLURM_JOB_ID", "7")
    monkeypatch.setenv("SLURM_JOB_NUM_NODES", "2")
    assert shared_files.read_when_visible(path, read).tolist() == [0, 1, 2]
    monkeypatch.setattr(shared_files, "PATIENCE_SECONDS", 0.1)
    with pytest.raises(ValueError, match="missing"):
        shared_files.read_when_visible(path.with_name("absent"), read)
