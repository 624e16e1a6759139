"""A program written against a release keeps working."""

import json
from pathlib import Path

import pytest
from releases.interface import describe

RELEASES = sorted(Path(__file__).parent.glob("format*/interface.json"))
# linear gave wrong flows between materials. Runs that were begun with it keep it.
CORRECTED_DEFAULTS = {"faceConductivity": "'series'"}

pytestmark = pytest.mark.xdist_group("interface")


@pytest.fixture(scope="module")
def today():
    return describe()


@pytest.fixture(params=RELEASES, ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text())


def test_every_call_takes_its_arguments_as_before(released, today):
    for name, before in released["calls"].items():
        now = today["calls"][name]
        by_position = [one for one in before if one["kind"] != "KEYWORD_ONLY"]
        assert now[: len(by_position)] == by_position, name
        assert [one for one in before if one not in now] == [], name
        assert [one for one in now if one not in before and one["default"] == "required"] == [], name


@pytest.mark.parametrize("part", ["members", "errors", "flags"])
def test_no_member_base_class_or_flag_is_lost(released, today, part):
    for name, before in released[part].items():
        assert set(before) <= set(today[part][name]), name


def test_every_entry_keeps_its_words_and_its_default(released, today):
    for path, before in released["entries"].items():
        now = today["entries"][path]
        assert set(before["words"]) <= set(now["words"]), path
        is_corrected = CORRECTED_DEFAULTS.get(path.rpartition(".")[2]) == now["default"]
        assert before["default"] in (now["default"], "required") or is_corrected, path
