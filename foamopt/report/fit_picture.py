"""fit.png: each measurement beside its fitted curve, over the residuals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from foamopt.arrays import Floats
from foamopt.report.lines import Chart, Line
from foamopt.report.pictures import draw_charts
from foamopt.report.style import SERIES

_MOST_PANELS = 6


@dataclass(frozen=True, eq=False)
class Panel:
    axes: Chart  # without lines
    measured: tuple[Floats, Floats]
    fitted: tuple[Floats, Floats]
    residuals: Floats  # fitted less measured, as they are summed


def draw_fit(panels: Sequence[Panel]) -> bytes:
    charts = []
    for panel in panels[:_MOST_PANELS]:
        lines = [
            Line("measured", *panel.measured, SERIES[1], "crosses"),
            Line("fitted", *panel.fitted, SERIES[0]),
        ]
        residuals = [Line("", panel.measured[0], panel.residuals, SERIES[1], "crosses")]
        charts.append(replace(panel.axes, lines=lines))
        charts.append(
            replace(
                panel.axes,
                title="Residuals",
                y_label="fitted less measured",
                lines=residuals,
                log_y=False,
                levels={"": 0},
            )
        )
    return draw_charts(charts)
