"""Rain less evaporation, from a dated table."""

from dataclasses import replace

from foamopt.case.dated import Calendar, Stretch, stamps_of
from foamopt.case.kinds import Context
from foamopt.case.model import Series
from foamopt.case.sections import Record
from foamopt.case.tables import keep_checksum, naming_entry, once, request_for, sheet_of
from foamopt.reading.problems import Invalid
from foamopt.tables.columns import Request
from foamopt.tables.dates import show_date
from foamopt.tables.quantities import EVAPORATION, RAIN, Quantity
from foamopt.tables.sheet import Sheet
from foamopt.tables.weather import find_column


def read_weather(record: Record, calendar: Calendar, context: Context) -> Series:
    with naming_entry(record):
        sheet = sheet_of(record["file"], record, (), context, is_dated=True)
        dates = sheet.column(*record["date"]) if record["date"] else sheet.date_column
        if dates is None and not record["dateFormat"]:
            raise sheet.fault(
                0, "has no column of dates; write them as 2019-01-31, add dateFormat, or use type flux"
            )
        stamps = stamps_of(sheet, dates or 0, record, context)
        requests = _requests(sheet, record, context)
        stretch = Stretch(sheet, stamps, requests, record, calendar, context, is_stepwise=True)
        net = [0.0] * len(stretch.times)
        for column in stretch.columns:
            sign = 1 if column.quantity is RAIN else -1
            net = [sum_ + sign * rate for sum_, rate in zip(net, stretch.values(column), strict=True)]
    used = [*map(sheet.label, requests), show_date(stretch.dates[0])]
    keep_checksum(sheet, used, zip(stretch.times, net, strict=True), context)
    return Series(tuple(stretch.times), tuple(net), "step")


def _requests(sheet: Sheet, record: Record, context: Context) -> dict[int, Request]:
    requests = {}
    for quantity in (RAIN, EVAPORATION):
        if (index := _column(sheet, record, quantity, context)) is None:
            context.report.note(sheet.where, f"gives no {quantity.name}")
        elif index in requests:
            message = f"column {sheet.name(index)} is taken for the rain too; choose another, or write off"
            raise Invalid(message, record.at("evaporation"))
        else:
            cumulative = record["cumulative"] if quantity is RAIN else None
            request = request_for(quantity, record["unit"], context)
            requests[index] = replace(
                request, may_lack=True, may_flag=True, needs_unit=True, cumulative=cumulative
            )
    return requests


def _column(sheet: Sheet, record: Record, quantity: Quantity, context: Context) -> int | None:
    if not (choice := record[quantity.name]):
        return once(context, (sheet, quantity), lambda: find_column(sheet, quantity, context.report))
    return None if str(choice[0]).lower() in ("off", "no", "none", "false") else sheet.column(*choice)
