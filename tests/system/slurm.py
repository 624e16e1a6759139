"""A private Slurm: of one node on loopback, or of the test hosts in their own network."""

import getpass
import os
import re
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from shutil import which

from system.hosts import Host
from system.processes import environment, wait_until

_PATH = f"{os.environ['PATH']}:/usr/sbin"
INSTALLED = all(which(name, path=_PATH) for name in ("slurmctld", "slurmd", "sbatch"))

_CONFIGURATION = """
ClusterName=test
SlurmctldHost={hosts[0].name}({hosts[0].address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
{nodes}
PartitionName=short Nodes=ALL Default=YES MaxTime=60 State=UP
"""


class Slurm:
    def __init__(self, configuration, login):
        self.enter = login.enter
        inherited = {name: value for name, value in environment().items() if not name.startswith("SLURM")}
        self.environment = inherited | {"SLURM_CONF": str(configuration)}

    def __call__(self, *command):
        words = [str(word) for word in (*self.enter, *command)]
        done = subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    def wait_for_all_jobs(self):
        wait_until(lambda: not self("squeue", "--noheader"), "the queue to empty", patience=300)

    def state(self, job):
        return re.search(r"JobState=(\w+)", self("scontrol", "show", "job", job))[1]


@contextmanager
def private_slurm(hosts=None):
    hosts = hosts or [Host(socket.gethostname().split(".")[0], "127.0.0.1")]
    with ExitStack() as stack:
        # Not pytest's folder: the path of a socket in it would be too long.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        nodes = "\n".join(f"NodeName={host.name} NodeAddr={host.address} CPUs=2" for host in hosts)
        for host in hosts:
            (folder / f"spool-{host.name}").mkdir()
        text = _CONFIGURATION.format(
            hosts=hosts, nodes=nodes, ports=_free_ports(), user=getpass.getuser(), folder=folder
        )
        (folder / "slurm.conf").write_text(text)
        slurm = Slurm(folder / "slurm.conf", hosts[0])
        if int(re.search(r"\d+", slurm("sbatch", "--version"))[0]) >= 24:
            (folder / "cgroup.conf").write_text("CgroupPlugin=disabled\n")

        log = stack.enter_context((folder / "log").open("w"))
        daemons = []
        for name, host in [("slurmctld", hosts[0]), *(("slurmd", host) for host in hosts)]:
            command = [*host.enter, which(name, path=_PATH), "-D"]
            daemon = subprocess.Popen(command, env=slurm.environment, stdout=log, stderr=log, cwd=folder)
            daemons.append(stack.enter_context(daemon))
            stack.callback(daemon.terminate)

        def is_idle():
            assert all(daemon.poll() is None for daemon in daemons), (folder / "log").read_text()
            return slurm("sinfo", "--noheader", "--format=%T") == "idle"

        wait_until(is_idle, "the node")
        try:
            yield slurm
        finally:
            slurm("scancel", "--partition=short")
            slurm.wait_for_all_jobs()


def _free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]
