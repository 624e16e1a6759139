"""Roots and drains."""

from dataclasses import replace

from foamopt.case.dated import Calendar
from foamopt.case.formulas import check_formula, check_reach
from foamopt.case.geometry import check_holds_volume
from foamopt.case.grid import Grid
from foamopt.case.kinds import Context
from foamopt.case.model import Drain, Roots
from foamopt.case.sections import Record
from foamopt.case.series import read_series
from foamopt.reading.problems import Invalid, show
from foamopt.tables.quantities import TRANSPIRATION

_DEW = 0.1  # of the largest transpiration: how far below 0 a computed series may dip


def read_roots(phase: Record, calendar: Calendar, grid: Grid | None, context: Context) -> Roots | None:
    if (record := phase["roots"]) is None:
        return None
    check_holds_volume(record, grid.domain if grid else None)
    _check_stress(record)
    transpiration = read_series(record, "transpiration", TRANSPIRATION, calendar, context)
    if (least := min(transpiration.values)) < 0:
        where = record.at("file" if record["file"] else "transpiration")
        if least < -_DEW * max(transpiration.values):
            raise Invalid(f"{least:g} is out of range; give what the plants would take as at least 0", where)
        context.report.warn(where, f"values below 0, down to {least:g}, are taken as 0")
        transpiration = replace(transpiration, values=tuple(max(one, 0.0) for one in transpiration.values))
    if record["density"] is not None:
        check_formula(record, "density", None)
        check_reach(record, "density", record["box"].min[2], record["box"].max[2])
    return Roots(record["box"], transpiration, record["stress"], record["density"], record["demands"] or ())


def _check_stress(record: Record) -> None:
    stress, demands = record["stress"], record["demands"]
    if len(stress) != (5 if demands else 4):
        raise Invalid(
            f"has {len(stress)} heads; give four, or five together with demands (high low)",
            record.at("stress"),
        )
    wet, full, *thirds, wilted = stress
    if not all(wet > full >= third > wilted and third <= 0 for third in thirds):
        raise Invalid(
            f"{show(stress)} is out of range; give heads that fall from wet to dry, with a suction as "
            "a negative head",
            record.at("stress"),
        )
    if demands and demands[0] < demands[1]:
        raise Invalid(f"{show(demands)} is out of order; give the high demand first", record.at("demands"))


def read_drains(records: Record, grid: Grid | None, context: Context) -> tuple[Drain, ...]:
    drains = []
    for name in records.complete(context.report):
        with context.report.part(records.at(name)):
            check_holds_volume(records[name], grid.domain if grid else None)
            drains.append(Drain(name, *(records[name][key] for key in ("box", "head", "wellIndex"))))
    return tuple(drains)
