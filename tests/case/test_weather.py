"""Dated tables, in the layouts of three services and in any other."""

import numpy as np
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


def dated(dates, header="date,rain (mm)"):
    return "\n".join([header, *(f"{date},{mm}" for date, mm in zip(dates, (2.5, 0, 12), strict=True))])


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
    table = np.genfromtxt(
        results.folder / "flow.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
    )
    assert table["date"][table["time"] == 2] == "2019-02-01 00:00:00"
