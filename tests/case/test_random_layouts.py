"""A known series, written in random layouts and units, gives its own total or an error."""

import random
from datetime import datetime, timedelta
from itertools import accumulate

import openpyxl
import pytest
from case.test_weather import load, total

from foamopt import CaseError

NAMES = ["rain", "Rain", "RAINFALL", "precip", "Precipitation", "P", "Niederschlag", "total rain"]
# With the mm in one of each, and the hours that a rate is for.
UNITS = [("mm", 1, 0), ("MM", 1, 0), ("cm", 10, 0), ("inches", 25.4, 0), ("l/m²", 1, 0), ("0.1 mm", 0.1, 0)]
UNITS += [("1/10 mm", 0.1, 0), ("tenths of mm", 0.1, 0), ("mm x10", 0.1, 0), ("points", 0.254, 0)]
UNITS += [
    ("mm/h", 1, 1),
    ("mm/d", 1, 24),
    ("cm day-1", 10, 24),
    ("in/hr", 25.4, 1),
    ("m s-1", 1000, 1 / 3600),
]
LABELS = ["{} ({})", "{} [{}]", "{}_{}", "{} {}", "{} in {}", "{}, {}"]
DAYS = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%d-%b-%y", "%Y%m%d"]
FAULTS = ["flag", "empty cell", "lost cell", "lost row", "row twice"]


def random_table(draw):
    """Return rows of text, the days that they span, their rain in mm, and whether they are spoilt."""
    hours, count = draw.choice([1, 3, 24, 24]), draw.randint(16, 40)
    depths = [draw.choice([0, 0, round(draw.uniform(0.1, 30), 1)]) for _ in range(count)]
    first = datetime(draw.randint(1975, 2024), draw.randint(1, 12), draw.randint(1, 28))
    dates = [first + timedelta(hours=hours * index) for index in range(count)]
    unit, size, per = draw.choice(UNITS)
    name, numbers = draw.choice(NAMES), [depth / size * (per / hours if per else 1) for depth in depths]
    if not per and draw.random() < 0.2:
        name, numbers = f"cumulative {name}", list(accumulate(numbers))

    day = draw.choice(DAYS)
    timed = [{"time": f"{day} %H:%M"}, {"date": day, "time": "%H:%M"}, {"date": day, "hour": "%H"}]
    calendars = [{"Year": "%Y", "Month": "%m", "Day": "%d"}, {"YEAR": "%Y", "DOY": "%j"}]
    choices = (
        [{"date": day}] * 3 + calendars
        if hours == 24
        else timed + [one | {"hour": "%H"} for one in calendars]
    )
    columns = [
        (key, "", [date.strftime(form) for date in dates]) for key, form in draw.choice(choices).items()
    ]
    rain = (name, unit, [f"{number:.9g}" for number in numbers])
    others = [("temp", "°C", [f"{draw.uniform(-5, 25):.1f}" for _ in dates]), ("station", "", ["A7"] * count)]
    columns += draw.sample(chosen := [rain, *draw.sample(others, draw.randint(0, 2))], len(chosen))

    label = draw.choice(LABELS)
    header = [[label.format(name, unit) if unit else name for name, unit, _ in columns]]
    if draw.random() < 0.2:
        header = [[column[part] for column in columns] for part in (0, 1)]
    rows = [list(row) for row in zip(*(cells for _, _, cells in columns), strict=True)]
    fault = draw.choice(FAULTS) if draw.random() < 0.3 else None
    row, cell = draw.randrange(1, count - 1), columns.index(rain)
    if fault in ("flag", "empty cell"):
        rows[row][cell] = draw.choice(["-9999", "-99.9", "9999.9", "NaN"]) if fault == "flag" else ""
    elif fault == "lost cell":
        rows[row][cell] = None  # a text then lacks its separator too
    elif fault:
        rows[row : row + 1] = [rows[row]] * (2 if fault == "row twice" else 0)
    titles = draw.choice([[], [["Gauge 12, May 2020"]], [["Station", "12"], []], [["# made up"]]])
    return titles + header + rows[:: draw.choice([1, 1, -1])], count * hours / 24, sum(depths), bool(fault)


def save(rows, path, draw):
    if (mark := draw.choice([",", ";", "\t", "|", "   ", "workbook"])) == "workbook":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
        return
    rows = [[cell for cell in row if cell is not None] for row in rows]
    if draw.random() < 0.3:
        rows = [
            [cell.replace(".", ",") if cell.count(".") == 1 and cell[-1].isdigit() else cell for cell in row]
            for row in rows
        ]
    quote = '"{}"'.format if draw.random() < 0.3 and mark.strip(" ") else str
    text = draw.choice(["\n", "\r\n"]).join(mark.join(map(quote, row)) for row in rows)
    path.write_bytes(text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


def outcome(seed, folder):
    """Return whether the table was sound, and whether it was read."""
    draw = random.Random(seed)
    rows, days, truth, is_spoilt = random_table(draw)
    save(rows, folder / "random", draw)
    try:
        case = load(folder, "", 'file "random"', days)
    except CaseError:
        return not is_spoilt, False
    assert total(case) == pytest.approx(truth, rel=1e-6), seed
    return not is_spoilt, True


def test_no_layout_gives_another_total(tmp_path):
    read = [is_read for is_sound, is_read in (outcome(seed, tmp_path) for seed in range(250)) if is_sound]
    # A reader that refused everything would never be wrong. The rest have ambiguous dates or units.
    assert sum(read) > 0.5 * len(read)
