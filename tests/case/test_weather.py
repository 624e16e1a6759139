"""Dated tables, in the layouts of services and loggers, and in any other."""

import re
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from benchmarks.writing import column, gardner, phase, soil, write_case
from foamopt import CaseError, simulate

KNMI = """SOURCE: a made-up station
RH = rain (in 0.1 mm) (-1 for <0.05 mm)

# STN,YYYYMMDD,   TG,   RH, EV24

  999,20190130,   41,   25,    3
  999,20190131,  -12,   -1,    2
  999,20190201,     ,  120,    5
"""
GHCN = """"STATION","DATE","NAME","PRCP","PRCP_ATTRIBUTES","MDPR"
"XX1","2019-01-30","SOME TOWN, XX","   25",",,K,2400",
"XX1","2019-01-31","SOME TOWN, XX","    0","T,,K,2400","   70"
"XX1","2019-02-01","SOME TOWN, XX","  120",",L,K,2400",
"""
DWD = """STATIONS_ID;MESS_DATUM;  FX; RSK;RSKF;eor
   1;20190130; -999;   2.5;   6;eor
   1;20190131;  9.8;   0.0;   0;eor
   1;20190201;  9.8;  12.0;   6;eor
"""
RAIN = [0.25, 0, 1.2]


def load(folder, text, entries="", days=3):
    year = phase("year", days, zMax=f'weather; file "w.csv"; {entries}'.rstrip("; "), zMin="freeDrainage")
    flow = column("cm d", 50, 10) + f"initial {{ head -50; }} layout {{ default soil; }} phases {{ {year} }}"
    return write_case(folder, soil("soil", 0.05, 0.4, 10, gardner(0.03)), flow, files={"w.csv": text})


def rates(case):
    return list(case.load_cases[0].phases[0].boundaries[0].value.values)


def total(case):
    """Return the mm that the first phase's top is offered."""
    first = case.load_cases[0].phases[0]
    series = first.boundaries[0].value
    return 10 * np.diff(np.clip([*series.times, np.inf], 0, first.duration)) @ series.values


def table(header, cells, step=timedelta(days=1), first=datetime(2020, 6, 1), form="%Y-%m-%d %H:%M"):
    return "\n".join([header, *(f"{first + i * step:{form}},{cell}" for i, cell in enumerate(cells))])


def dated(dates, header="date,rain (mm)"):
    return "\n".join([header, *(f"{day},{mm}" for day, mm in zip(dates, (2.5, 0, 12), strict=True))])


@pytest.mark.parametrize("text", [KNMI, GHCN, DWD], ids=["KNMI", "GHCN", "DWD"])
def test_a_service(text, tmp_path):
    assert rates(load(tmp_path, text, "evaporation off")) == pytest.approx(RAIN)


def test_evaporation_and_quality_flags(tmp_path):
    assert rates(load(tmp_path, KNMI)) == pytest.approx([0.22, -0.02, 1.15])
    assert "quality check on 2019-02-01" in load(tmp_path, GHCN).warnings[0]
    assert rates(load(tmp_path, GHCN.replace("  120", "1.2").replace("   25", "0.25"), 'unit "cm"')) == RAIN


@pytest.mark.parametrize(
    "dates",
    [
        "2019-01-30|2019-01-31|2019-02-01",
        "2019/1/30|2019/1/31|2019/2/1",
        "20190130|20190131|20190201",
        "30.01.2019|31.01.2019|01.02.2019",
        "30/01/2019|31/01/2019|01/02/2019",
        "1/30/2019 12:00 AM|1/31/2019 12:00 AM|2/1/2019 12:00 AM",
        "2019-01-30T00:00:00+01:00|2019-01-31T01:00:00+02:00|2019-01-31T23:00:00Z",
        "30 Jan 2019|31-Jan-2019|1 February 2019",
        '"Jan 30, 2019"|"Jan 31, 2019"|"Feb 1, 2019"',
    ],
)
def test_spellings_of_dates(dates, tmp_path):
    case = load(tmp_path, "Gauge 7\nfrom,2019-01-30\n\n" + dated(dates.split("|")))
    assert rates(case) == pytest.approx(RAIN)
    assert case.load_cases[0].phases[0].date == "2019-01-30"


def test_columns_of_years_months_and_days_by_name(tmp_path):
    text = dated(["2019,1,30,9", "2019,1,31,9", "2019,2,1,9"], "Year,Month,Day,sun,RR")
    assert rates(load(tmp_path, text, 'rain "RR"; unit "mm/d"; start "2019-01-31"', 2)) == pytest.approx(
        RAIN[1:]
    )


def test_a_date_format_settles_what_is_ambiguous(tmp_path):
    text = dated(["01/02/2019", "02/02/2019", "03/02/2019"])
    assert load(tmp_path, text, 'dateFormat "%d/%m/%Y"').load_cases[0].phases[0].date == "2019-02-01"


@pytest.mark.parametrize(
    ("text", "entries", "words"),
    [
        (dated(["01/02/2019", "02/02/2019", "03/02/2019"]), "", "w.csv:2: .*ambiguous.*dateFormat"),
        (DWD.replace("0.0", "-999"), "", "w.csv:3: .*-999.*2019-01-31.*gaps zero"),
        (KNMI.replace("   -1", "     "), "", "w.csv:7: .*2019-01-31"),
        (dated(["2019-01-30", "2019-01-31", "2019-02-02"]), "", "a row is missing.*2019-02-01"),
        (dated(["2019-01-30", "2019-01-31", "2019-02-30"]), "", "w.csv:4: .*not a day"),
        (dated(["2019-01-30", "2019-01-31", "2019-01-31"]), "", "w.csv:4: .*one row for each date"),
        (DWD, 'start "2019-01-31"', "covers 2019-01-30 to 2019-02-01, but the phase lasts 3 d"),
        (DWD, "minHead 15000", "minHead: .*write minHead -15000"),
        (DWD, 'rain "RSX"', "did you mean 'RSK'"),
        (KNMI, 'unit "mm/d"', "KNMI file"),
        (GHCN.replace("  120", "0.47"), "", "no known unit"),
        (dated(["20190130", "20190131", "20190201"], "date,rain"), "", "no known unit"),
    ],
)
def test_what_cannot_be_read_is_named(text, entries, words, tmp_path):
    with pytest.raises(CaseError, match=words):
        load(tmp_path, text, entries)


def test_results_carry_dates(tmp_path):
    results = simulate(load(tmp_path, DWD.replace("0.0", "-999"), "gaps zero"))
    assert results.summary["inflow"]["zMax"] == pytest.approx(1.45)
    assert results.summary["dates"] == {"start": "2019-01-30 00:00:00", "end": "2019-02-02 00:00:00"}
    flow = np.genfromtxt(results.folder / "flow.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    assert flow["date"][flow["time"] == 2] == "2019-02-01 00:00:00"
    page = (results.folder / "report.html").read_text()
    assert "14.5 mm of rain" in page.partition('id="readings"')[2].partition("<svg")[0]


HOUR = timedelta(hours=1)
# Each has 6 mm in the row of 02:00 on 2020-06-01.
HOURLY = {
    "KNMI": "# STN,YYYYMMDD,   HH,   RH\n"
    + "".join(f"1,20200601,{h},{60 * (h == 2)}\n" for h in range(1, 25)),
    "DWD": "STATIONS_ID;MESS_DATUM;  R1;eor\n"
    + "".join(f"1;20200601{h:02};{6.0 * (h == 2)};eor\n" for h in range(5)),
    "Open-Meteo": table(
        "latitude,utc_offset_seconds\n52.5,0\n\ntime,rain (mm),precipitation (mm)",
        ["0,0", "0,0", "5,6", "0,0"],
        HOUR,
    ),
    "TOA5": table(
        '"TOA5","Plot","CR300"\n"TIMESTAMP","RECORD","Rain_Tot"\n"TS","RN","mm"\n"","","Tot"',
        ["0,0", "1,0", "2,6", "3,0"],
        HOUR,
    ),
    "a counter": table("time,rain since reset (mm)", [512, 512, 518, 518], HOUR),
}


@pytest.mark.parametrize("source", HOURLY)
def test_a_stamp_that_ends_its_hour(source, tmp_path):
    assert total(load(tmp_path, HOURLY[source], 'start "2020-06-01 01:00"', 1 / 24)) == pytest.approx(6)


def test_the_entry_says_what_a_stamp_is(tmp_path):
    text, start = table("time,rain (mm)", [0, 0, 6, 0], HOUR), 'start "2020-06-01 01:00"'
    assert total(load(tmp_path, text, start, 1 / 24)) == 0
    assert total(load(tmp_path, text, f"{start}; stamps end", 1 / 24)) == pytest.approx(6)
    assert total(load(tmp_path, HOURLY["DWD"], f"{start}; stamps start", 1 / 24)) == 0


def test_a_gauge_that_is_read_at_eight_shares_its_rain_between_two_days(tmp_path):
    text = "STN,YYYYMMDD,   RD,   SX,\n1,20200601,0,0,\n1,20200602,999,0,\n1,20200603,0,0,\n"
    assert total(load(tmp_path, text, 'start "2020-06-01"', 1)) == pytest.approx(99.9 * 16 / 24)


NOAA = "STATION,DATE,PRCP,PRCP_ATTRIBUTES,{}\n" + "".join(f"X,2020-06-0{day},{{}}\n" for day in (1, 2, 3))
BUREAU = "Product code,Year,Month,Day,Rainfall amount (millimetres),"
BUREAU += "Period over which rainfall was measured (days)\n"
WET_DAYS = "date,rain (mm/d)\n2021-03-01,10\n2021-03-08,20\n2021-03-13,5\n2021-03-22,15\n2021-03-26,0\n"
OUTAGE = (
    table("time,rain (mm/h)", [0, 0, 0, 0, 0, 0, 8], HOUR).replace("03:00", "03:01") + "\n2020-06-04 00:00,0"
)
MONTHS = "date,rain (mm)\n" + "".join(f"2021-{month:02}-01,10\n" for month in range(1, 13))
ZONED = table("time,rain (mm)", [1, 2, 4, 8], HOUR, form="%Y-%m-%dT%H:%M+0000")


@pytest.mark.parametrize(
    ("text", "entries", "days", "depth", "warning"),
    [
        (NOAA.format("DAPR,MDPR", '10,",,7",,', ",,,", ",,3,457"), "", 3, 45.7, "spread evenly.*MDPR"),
        (NOAA.format("EVAP", '10,"P,,7",9', "0,,9", "0,,9"), "", 3, 1, "'EVAP' is not used.*presumed"),
        (NOAA.format("EVAP", "10,,1", "0,,1", "0,,1"), "evaporation EVAP", 3, 0.7, None),
        (NOAA.format("FRSHTT", "0.5,G,0", "99.99,,0", "0,I,0"), "gaps zero", 3, 12.7, "06-02.*not reported"),
        (table("DATE,STATION,PRCP", ["X,12", "X,0", "X,3"]), 'unit "mm"', 3, 15, None),
        (table("DATE,STATION,PRCP", ["X,12", "X,0", "X,3"]), "", 3, 1.5, "if this is an extract"),
        (table("DATE,STATION,RAIN (MM),ET0 (MM)", ["X,4,1"] * 3), "", 3, 9, None),
        (BUREAU + "I,2021,03,01,1.0,1\nI,2021,03,02,,\nI,2021,03,03,8.0,2\n", "", 2, 5, "spread evenly"),
        ("-END HEADER-\nYEAR,DOY,PRECTOTCORR\n2020,366,1\n2021,1,2\n2021,2,4\n", "", 3, 7, None),
        ("YYYY;MO;DD;mm\n2020;6;1;0\n2020;6;2;2\n2020;6;3;3\n", "rain mm", 3, 5, None),
        (table("date,daily accumulated rain (mm)", [1, 2, 4]), "", 3, 7, None),
        (table("date,rain (in)", ["T", 1, 0]), "", 3, 25.4, None),
        (table("date,rain (mm)", [4, 0, 6, *["NaN"] * 30]), "", 3, 10, None),
        (table("date,rain (mm)", [99.9, 20, 0]), "", 3, 119.9, "may be a flag"),
        (table("date,rain (mm)", [0, 12, "", 20]), "cumulative on", 3, 16, None),
        (table("date,rain (mm)", range(20)), "", 3, 3, "never falls"),
        (table("date,rain (mm)", [0, 120] * 50), "", 3, 120, "hardly any place"),
        (table("date,rain (mm),actual ET (mm)", ["4,1"] * 3), "", 3, 12, "'actual ET .mm.' is not used"),
        (table("date,rain (mm),actual ET (mm)", ["4,1"] * 3), "evaporation off", 3, 12, None),
        (table("date,rain (mm)", [6, "", "", 0]), 'start "2020-06-02"; gaps interpolate', 2, 6, "2 missing"),
        (WET_DAYS, "gaps zero", 25, 50, "21 missing"),
        (WET_DAYS, "gaps previous", 25, 275, None),
        (WET_DAYS.replace("mm/d", "mm"), "", 25, 50, "unevenly spaced"),
        (OUTAGE, "gaps zero", 3, 8, "65 missing"),
        (MONTHS, "", 365, 120, None),
        (
            table("t,rain (mm)", [1, 0, 0], HOUR / 3600, form="%F %T") + "\n2020-12-01,0",
            "gaps zero",
            99,
            1,
            "filled",
        ),
        (ZONED, 'start "2020-06-01T03:00+02:00"', 1 / 12, 6, None),
        (
            ZONED.replace("+00", "+01"),
            'start "2020-06-01T01:00Z"; dateFormat "%Y-%m-%dT%H:%M%z"',
            1 / 12,
            12,
            None,
        ),
        (ZONED.replace("+0000", ""), 'start "2020-06-01T01:00Z"', 1 / 12, 6, "names no zone"),
    ],
)
def test_the_total_of_an_awkward_file(text, entries, days, depth, warning, tmp_path):
    case = load(tmp_path, text, entries, days)
    assert total(case) == pytest.approx(depth)
    assert re.search(warning or "^$", " ".join(case.warnings))
    assert len(rates(case)) < 100


@pytest.mark.parametrize(
    "name",
    ["et0_fao_evapotranspiration", "ETpot", "PE", "ET₀", "ETo", "Pan evaporation", "ET_ref", "Makkink"],
)
def test_names_of_evaporation(name, tmp_path):
    text = table(f"date,precipitation_hours (h),precipitation_sum (mm),{name} (mm)", ["9,4,1"] * 3)
    assert total(load(tmp_path, text)) == pytest.approx(9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OUTAGE, "w.csv:9: .*2020-06-01 07:00:00 to 2020-06-03 23:00:00"),
        (WET_DAYS, "unevenly spaced.*gaps zero"),
        (table("date,rain (in)", [0, 99.99, 10]), "w.csv:3: .*'99.99', which is a missing value"),
        (table("date,rain (mm)", [0, 999.9, 120]), "w.csv:3: .*'999.9', which is a missing value"),
        (table("date,rain (m)", [0, 12, 0]), "w.csv:3: .*more than nature allows"),
        (table("date,rain (mm),ET0 (mm)", ["0,3", "0,55", "0,3"]), "w.csv:3: .*55 mm of evaporation in 1 d"),
        (table("date,rain (mm),temp", ["0,9", "12,5,9", "0,9"]), "w.csv:3: .*4 cells under 3 names"),
        (table("date,rain (mm)", ["0,0", "12,5", "0,0"]), "w.csv:2: .*3 cells under 2 names"),
        ("date rain_mm tmax tmin\n2020-06-01 24 9\n2020-06-02 0 9 9\n2020-06-03 0 9 9", "w.csv:2: .*3 cells"),
        (table("date,cumulative rain (mm)", [0, 12, 3]), "w.csv:4: .*falls from 12 to 3"),
        (table("date,cumulative rain (mm)", [512, 514, 520]), 'add start "2020-06-02"'),
        (table("date,temp, °C,rain (mm),wind", ["9,0,3"] * 3), "4 cells under 5 names"),
        (table("date,rain\n,buckets", [1, 2, 3]), "'buckets' is not known"),
        (dated(["01-Jun-75", "02-Jun-75", "03-Jun-75"]), "year is cut short"),
        (dated(["2020-10-25 01:00", "2020-10-25 02:00", "2020-10-25 02:00"]), "summer time"),
        (dated(["2020-06-0l", "2020-06-02", "2020-06-03"]), "w.csv:2: .*expected a date"),
    ],
)
def test_what_would_be_misread_is_refused(text, words, tmp_path):
    with pytest.raises(CaseError, match=words):
        load(tmp_path, text)


def test_phases_share_one_reading_and_roots_hold_a_dated_rate(tmp_path):
    roots = 'roots { box (0 0 -50) (1 1 0); stress (-10 -25 -400 -8000); file "w.csv"; columns (date crop); }'
    top = 'boundary { zMax { type weather; file "w.csv"; } }'
    phases = " ".join(f"{name} {{ duration 1.5; {top} {roots} }}" for name in "ab")
    flow = (
        column("cm d", 50, 10) + f"initial {{ head -50; }} layout {{ default soil; }} phases {{ {phases} }}"
    )
    text = table("date,rain (mm),crop (mm/d)", ["1,8", "2,0", "4,2"])
    case = write_case(tmp_path, soil("soil", 0.05, 0.4, 10, gardner(0.03)), flow, files={"w.csv": text})
    assert [one.total for one in case.readings] == ["7.0 mm of rain", "10.0 mm of transpiration"]
    assert case.readings[0].bars == [0.1] * 40 + [0.2] * 40 + [0.4] * 40
    assert any("7.0 mm of rain from 2020-06-01 to 2020-06-04" in note for note in case.notes)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the gauge"])
    for title, factor in (("north", 1), ("south", 2)):
        sheet = book.create_sheet(title)
        for row in (
            ["Gauge 7"],
            [],
            ["date", "rain (mm)"],
            *([date(2020, 6, d), d * factor] for d in (1, 2, 3)),
        ):
            sheet.append(row)
    book["north"]["B5"] = "#DIV/0!"
    book.save(tmp_path / "w.xlsx")
    assert total(load(tmp_path, "", 'file "w.xlsx"; sheet south')) == pytest.approx(12)
    for entry, words in (("", "several sheets.*north, south"), ("sheet north", r"w.xlsx\[north\]:5: .*DIV")):
        with pytest.raises(CaseError, match=words):
            load(tmp_path, "", f'file "w.xlsx"; {entry}')
    (tmp_path / "w.xlsx").write_bytes((tmp_path / "w.xlsx").read_bytes()[:900])
    with pytest.raises(CaseError, match=r"cannot be read as an .xlsx workbook"):
        load(tmp_path, "", 'file "w.xlsx"')
