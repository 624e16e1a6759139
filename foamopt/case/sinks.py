"""Roots and drains."""

from dataclasses import replace

from foamopt.case.dated import Calendar
from foamopt.case.formulas import check_formula
from foamopt.case.geometry import check_holds_volume
from foamopt.case.grid import Grid
from foamopt.case.kinds import Context
from foamopt.case.model import Drain, Roots
from foamopt.case.sections import Record
from foamopt.case.series import read_series
from foamopt.reading.problems import Invalid, show

_DEW = 0.1  # of the largest transpiration: how far below 0 a computed series may dip


def read_roots(phase: Record, calendar: Calendar, grid: Grid | None, context: Context) -> Roots | None:
    if (record := phase["roots"]) is None:
        return None
    check_holds_volume(record, grid.domain if grid else None)
    wet, full, dry, wilted = stress = record["stress"]
    if not wet > full >= dry > wilted or dry > 0:
        raise Invalid(
            f"{show(stress)} is out of range; give four heads that fall from wet to dry, with a suction as "
            "a negative head",
            record.at("stress"),
        )
    transpiration = read_series(record, "transpiration", False, calendar, context)
    if (least := min(transpiration.values)) < 0:
        where = record.at("file" if record["file"] else "transpiration")
        if least < -_DEW * max(transpiration.values):
            raise Invalid(f"{least:g} is out of range; give what the plants would take as at least 0", where)
        context.report.warn(where, f"values below 0, down to {least:g}, are taken as 0")
        transpiration = replace(transpiration, values=tuple(max(one, 0.0) for one in transpiration.values))
    if record["density"] is not None:
        check_formula(record, "density", None)
    return Roots(record["box"], transpiration, stress, record["density"])


def read_drains(records: Record, grid: Grid | None, context: Context) -> tuple[Drain, ...]:
    drains = []
    for name in records.complete(context.report):
        with context.report.part(records.at(name)):
            check_holds_volume(records[name], grid.domain if grid else None)
            drains.append(Drain(name, records[name]["box"], records[name]["head"]))
    return tuple(drains)
