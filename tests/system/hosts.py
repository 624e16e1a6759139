"""Two test hosts on this machine: namespaces with their own name, network and shared memory, and one link."""

import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from system.processes import wait_until

ADDRESSES = {"node1": "10.77.0.1", "node2": "10.77.0.2"}
_UNSHARE = ["unshare", "--net", "--uts", "--mount"]


@dataclass(frozen=True)
class Host:
    name: str
    address: str
    enter: tuple[str, ...] = ()  # the words before a command that is to run there


def can_make_hosts():
    tools = all(shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") for name in ("ip", "nsenter"))
    return tools and subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0


@contextmanager
def two_hosts(folder):
    """They have no route to anything but each other, and end with the processes that hold them."""
    names = folder / "hosts"
    names.write_text("127.0.0.1 localhost\n" + "".join(f"{ip} {name}\n" for name, ip in ADDRESSES.items()))
    with ExitStack() as stack:
        hosts, pids = [], []
        for name, address in ADDRESSES.items():
            script = 'hostname $0 && mount --bind "$1" /etc/hosts && mount -t tmpfs none /dev/shm && exec cat'
            holder = subprocess.Popen([*_UNSHARE, "sh", "-c", script, name, names], stdin=subprocess.PIPE)
            stack.enter_context(holder)
            wait_until(lambda pid=holder.pid: Path(f"/proc/{pid}/comm").read_text() == "cat\n", name, 10)
            pids.append(str(holder.pid))
            hosts.append(
                Host(name, address, ("nsenter", "-t", pids[-1], "--net", "--uts", "--mount", "--wd=."))
            )

        def ip(host, *words):
            subprocess.run([*host.enter, "ip", *words], check=True)

        ip(hosts[0], "link", "add", "eth0", "type", "veth", "peer", "name", "eth0", "netns", pids[1])
        for host in hosts:
            ip(host, "address", "add", f"{host.address}/24", "dev", "eth0")
            ip(host, "link", "set", "eth0", "up")
            ip(host, "link", "set", "lo", "up")
        yield hosts
