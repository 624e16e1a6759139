"""Every word of a header is understood, or its column is refused. The factors are worked out by hand."""

import pytest

from foamopt.reading.problems import Invalid, Report, Where
from foamopt.tables.columns import Request, read_column
from foamopt.tables.quantities import CONDUCTIVITY, CONTENT, HEAD, RAIN, TIME, VOLUME
from foamopt.tables.sheet import read_sheet

KPA = 10.197162  # cm of water


def read(quantity, label, unit=None, cells=("0.5", "0.25")):
    """Return the first value in cm and d, and the warnings. The rows are a day apart."""
    text = "\n".join([f"x\t{label}", *(f"{row}\t{cell}" for row, cell in enumerate(cells))])
    sheet, report = read_sheet(text, Where("f.csv"), delimiter="\t"), Report()
    column = read_column(sheet, 1, Request(quantity, "cm", "d", unit, interval=86_400), report)
    return column.values[0], " ".join(report.warnings)


def spread(table):
    return [(quantity, label, said) for quantity, said, labels in table for label in labels.split("|")]


UNDERSTOOD = [
    (RAIN, 0.05, "Rain in mm|RainMM|rainmm|Rain..mm.|rain - mm|RAIN (MM)|rain (l/m²)|Rain (gauge 1) [mm]"),
    (RAIN, 0.05, "Rain 24h (mm)|rain1_mm|rain (mm/24h)|rain (mm d⁻¹)|Rain..mm.d.|rain mm per day"),
    (RAIN, 0.005, "precip_tenths_mm|Rain 1/10 mm|Rain tenths of mm|Rain (1/10 mm)|rain_0.1mm|rain (mm/10)"),
    (RAIN, 0.005, "rain (0,1 mm)|rain (10ths of mm)|rain (10^-1 mm)|rain in tenths (0.1 mm)|rain_mm_tenths"),
    (RAIN, 1.27, "rain_in|rain in inches|precipIn|Rain (in.)|dailyrainin"),
    (RAIN, 0.0127, "rain (hundredths of an inch)"),
    (RAIN, 1.2, "rain_mmhr|rain_mm_per_hr|rain [mm h-1]"),
    (RAIN, 30.48, "rain in/hr|precip_in_hr"),
    (RAIN, 4320, "rain kg m-2 s-1"),
    (HEAD, 0.5, "h|h/cm|h_cm|hcm|pressure head h|water depth (cm)|logger head (cm)"),
    (HEAD, -0.5, "-h (cm)|h (-cm)|suction (cm H2O)|Saugspannung [cmWS]"),
    (HEAD, 0.5 * KPA, "psi_kPa|head at 10 cm (kPa)|potential (J/kg)|[kPa]|h (10^3 Pa)"),
    (HEAD, -0.5 * KPA, "Matric.potential..kPa.|suctionkPa|Suction (kN/m2)|tension 30cm cbar"),
    (HEAD, 500 * KPA, "ψ (MPa)|psi (Mpa)"),
    (HEAD, 0.5 * 6.894757 * KPA, "pressure_psi"),
    (HEAD, -(10**0.5), "pF|pF value|pF [-]|pF (log cm)"),
    (HEAD, 10**0.5, "log10 h (cm)|log10(h) [cm]"),
    (CONTENT, 0.5, "theta (-)|theta [m3 m-3]|theta..cm3.cm3.|theta_10cm|theta(h)"),
    (CONTENT, 0.005, "Water Content [Vol%]|vwc_pct|theta (% v/v)|water content (% by volume)"),
    (CONDUCTIVITY, 0.5, "K (CM/D)|K_cm_d|K(h) (cm/d)"),
    (CONDUCTIVITY, 4.32, "K (µm/s)|K (10⁻⁶ m/s)|K (1e-6 ms-1)"),
    (CONDUCTIVITY, 10**0.5, "log 10 K [cm/d]|K (log10 cm/d)"),
    (TIME, 0.5 / 1440, "time..min.|t/min|timeMin|time since start (min)"),
    (VOLUME, 0.5, "cumulative outflow (mL)|uptake (g)|V [cm³]"),
]
REFUSED = [
    (RAIN, "entry unit", "rain (mm x 10)|rain x10 (mm)|rain_mm_x10|rain 10 mm|rain_01mm|Rain (mm) x 0.1"),
    (RAIN, "not known", "rain mm/bucket|rain (mm per event)|rain (tips)"),
    (RAIN, "rows are 1 d apart", "rain_48h_mm|monthly rain (mm)|rain per hour (mm)"),
    (RAIN, "names both", "rain_in_inches (mm)|rain_mm (mm/h)"),
    (RAIN, "has no time", "rain rate (mm)"),
    (RAIN, "two scales", "rain tenths (0.01 mm)"),
    (RAIN, "running total", "cumulative rain (mm/d)"),
    (HEAD, "not known", "psi (mPa)|head (hPa abs)"),
    (HEAD, "log10 or ln", "log h (cm)"),
    (HEAD, "sign is not clear", "depth to water (m)|water table depth (cm)"),
    (CONTENT, "by weight", "gravimetric water content (%)|theta (g/g)|moisture (mass %)|w (%)|theta_g|GWC"),
    (CONTENT, "saturation", "Se|degree of saturation (%)"),
    (CONDUCTIVITY, "relative", "K rel|Kr|K/Ks|relative conductivity (-)"),
    (CONDUCTIVITY, "entry unit", "K x 10-6 (m/s)"),
    (TIME, "entry unit", "sqrt time (min)"),
    (VOLUME, "since the start", "outflow increment (mL)"),
]


@pytest.mark.parametrize(("quantity", "label", "value"), spread(UNDERSTOOD), ids=lambda one: str(one)[:30])
def test_a_header_is_understood(quantity, label, value):
    assert read(quantity, label) == (pytest.approx(value, rel=1e-6), "")


@pytest.mark.parametrize(("quantity", "label", "words"), spread(REFUSED), ids=lambda one: str(one)[:30])
def test_a_doubt_refuses_the_column(quantity, label, words):
    with pytest.raises(Invalid, match=words):
        read(quantity, label)


def test_the_entry_settles_a_doubt_but_overrules_no_clear_unit():
    assert read(RAIN, "rain x10 (mm)", "0.1 mm")[0] == pytest.approx(0.005)
    assert read(RAIN, "rain per hour (mm)", "mm/h")[0] == pytest.approx(1.2)
    assert read(HEAD, "depth to water (m)", "-m")[0] == -50
    for unit in ("mm", "mm/d", "in"):
        with pytest.raises(Invalid, match="the header says 1/10 mm"):
            read(RAIN, "Rain (1/10 mm)", unit)


def test_a_unit_is_not_assumed_quietly_beside_a_word_that_may_be_one():
    assert "'fathoms' is not taken as its unit" in read(HEAD, "head_fathoms")[1]
    assert "'10cm' is not taken as its unit" in read(HEAD, "head_10cm")[1]


def test_signs_and_ranges():
    assert read(HEAD, "tension (cm)", cells=("-5", "-7"))[0] == -5
    assert read(CONTENT, "theta", cells=("43%", "20 %"))[0] == pytest.approx(0.43)
    for quantity, label, cells, words in [
        (HEAD, "pF", ("100", "15"), "cannot be a pF"),
        (HEAD, "h (MPa)", ("-15000", "-100"), "oven-dry"),
        (HEAD, "suction (cm)", ("-5", "-7", "1"), "sign"),
        (CONDUCTIVITY, "K (m/s)", ("25", "1"), "10 m/s"),
        (CONTENT, "theta", ("43%", "0.2"), "lacks the %"),
    ]:
        with pytest.raises(Invalid, match=words):
            read(quantity, label, cells=cells)
