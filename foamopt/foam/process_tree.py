"""A process with its children, as /proc shows them."""

import re
from contextlib import suppress
from pathlib import Path

PATIENCE = 30.0  # seconds


class Hung(Exception):
    pass


def family(pid: int) -> list[int]:
    with suppress(OSError):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return [pid, *(member for child in children for member in family(int(child)))]
    return [pid]


def memory(pid: int) -> int:
    """The sum of each process's high-water mark. That of getrusage would count Python's, from before exec."""
    total = 0
    for member in family(pid):
        with suppress(OSError):
            if found := re.search(rb"VmHWM:\s*(\d+) kB", Path(f"/proc/{member}/status").read_bytes()):
                total += 1024 * int(found[1])
    return total


class Watch:
    """It counts the time of its checks and not the clock's, so a job that was suspended as a whole passes."""

    def __init__(self, pid: int) -> None:
        self._pid, self._ticks = pid, -1
        self._unchecked = self._idle = 0.0

    def check(self, seconds: float) -> None:
        self._unchecked += seconds
        if self._unchecked < 1:
            return
        states, ticks = [], 0
        for member in family(self._pid):
            with suppress(OSError, ValueError):
                state, *fields = Path(f"/proc/{member}/stat").read_text().rpartition(")")[2].split()
                states.append(state)
                ticks += int(fields[10]) + int(fields[11])
        # Other ranks spin while they wait for one that is stopped.
        works = "T" not in states and (ticks != self._ticks or not states or bool({"R", "D"} & set(states)))
        self._idle = 0 if works else self._idle + self._unchecked
        self._ticks, self._unchecked = ticks, 0
        if self._idle > PATIENCE:
            raise Hung(f"has done no work for {PATIENCE:.0f} s, and was ended")
