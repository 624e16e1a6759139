from types import SimpleNamespace

import numpy as np

from foamopt.report.history_charts import history_charts

HISTORY = """iteration,stage,outcome,objective,grayness.A
0,start 1: mixing,start,10,0.9
1,start 1: mixing,rejected,-500,0.8
2,start 1: mixing,accepted,30,0.2
3,start 1: rounding,accepted,20,0.0
4,start 2: mixing,start,5,0.9
5,start 2: mixing,failed,,
6,start 2: rounding,rejected,-900,0.0
7,cells,accepted,25,0.0
"""


def pieces(line):
    parts = np.split(line.y, np.flatnonzero(np.isnan(line.y)))
    return [values for part in parts if (values := sorted(set(part[np.isfinite(part)])))]


def test_no_line_joins_starts_or_shows_a_rejected_trial(tmp_path):
    (tmp_path / "history.csv").write_text(HISTORY)
    record = SimpleNamespace(objective="inflow", unit_of=lambda: "m³", bounds={}, materials=["A"])
    contents = SimpleNamespace(is_run=True, folder=tmp_path, record=record, summary={})
    best, stages, _ = history_charts(contents, ["red"])
    assert pieces(best.lines[0]) == [[20], [20], [25]]
    assert pieces(stages.lines[0]) == [[10, 30], [20], [5], [25]]
    assert [name for name, *_ in best.bands][-2:] == ["start 2: rounding", "cells"]
