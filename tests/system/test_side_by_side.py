"""Work side by side has the results, the log and the error of work in turn, and leaves nothing running."""

import logging
import os
import signal
import subprocess
import sys
import threading

import pytest
from system.pad import Pad
from system.processes import environment, wait_until, working_in

from foamopt.errors import FoamoptError, InputError
from foamopt.foam.process import run_guarded
from foamopt.notices import keeping_warnings, kept_warnings, quietly
from foamopt.side_by_side import in_background, side_by_side

log = logging.getLogger("foamopt")


def sleep_in(folder):
    with (folder / "log").open("wb") as output:
        run_guarded(["sleep", "600"], folder, os.environ, output)


def is_sleeping(folder):
    return "sleep" in working_in(folder).values()


def test_results_and_warnings_keep_their_order_when_the_last_item_ends_first():
    ended = [threading.Event() for _ in range(4)]
    ended[3].set()

    def work(item):
        assert ended[item + 1].wait(60)
        log.warning("item %d", item)
        ended[item].set()
        return item**2

    with keeping_warnings():
        assert side_by_side(work, range(3), 3) == [0, 1, 4]
        assert kept_warnings() == ["item 0", "item 1", "item 2"]


def test_quiet_work_in_the_background_silences_nobody_else():
    is_quiet, has_warned = threading.Event(), threading.Event()

    def task():
        with quietly():
            is_quiet.set()
            side_by_side(log.warning, ["theirs", "theirs too"], 2)
            return has_warned.wait(60)

    with keeping_warnings(), in_background(task) as result:
        assert is_quiet.wait(60)
        log.warning("ours")
        has_warned.set()
        assert result()
        assert kept_warnings() == ["ours"]


def test_the_first_error_is_raised_and_ends_the_programs_of_the_others(tmp_path):
    def work(item):
        if item == 2:
            sleep_in(tmp_path)
        if item == 0:
            wait_until(lambda: is_sleeping(tmp_path), "the program")
        raise InputError(f"item {item}")

    with pytest.raises(InputError, match="item 0"):
        side_by_side(work, range(3), 3)
    assert not working_in(tmp_path)


def test_work_in_the_background_ends_with_its_block(tmp_path):
    with in_background(lambda: side_by_side(sleep_in, [tmp_path] * 2, 2)):
        wait_until(lambda: is_sleeping(tmp_path), "the program")
    assert not working_in(tmp_path)


def test_forked_work_gives_its_results_its_errors_and_its_crashes():
    results = side_by_side(lambda item: (item, os.getpid()), "abc", 2, forked=True)
    assert [item for item, pid in results if pid != os.getpid()] == ["a", "b", "c"]
    with pytest.raises(ZeroDivisionError):
        side_by_side(lambda item: 1 / item, [1, 0], 2, forked=True)
    with pytest.raises(FoamoptError, match="status 3"):
        side_by_side(os._exit, [3, 4], 2, forked=True)


def test_a_signal_ends_forked_work(tmp_path):
    script = (
        "import time; from foamopt.side_by_side import side_by_side\n"
        "from foamopt.signals import interruptible\n"
        "with interruptible(): side_by_side(time.sleep, [600] * 3, 2, forked=True)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment(), stderr=subprocess.PIPE, text=True
    ) as program:
        wait_until(lambda: len(working_in(tmp_path)) == 3, "two children")
        program.terminate()
        assert "stopped by signal 15" in program.communicate()[1]
    assert not working_in(tmp_path)


@pytest.mark.parametrize("mesh", ["layout/x", "probe/x"])
def test_a_signal_ends_the_solves_of_the_estimate(tmp_path, mesh):
    pad = Pad(tmp_path)
    pad.break_solver_in(f"estimate/{mesh}", "richardsFoam", "exec sleep 600")
    with subprocess.Popen(pad.command("run", "--np", 2), env=pad.environment) as run:
        try:
            wait_until(lambda: is_sleeping(pad.out), "a solve")
        finally:
            run.send_signal(signal.SIGINT)
    assert run.returncode == 130
    assert pad.summary["status"] == "interrupted"
    assert not working_in(pad.out)
