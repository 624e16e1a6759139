"""Tables in time and measured curves, inline and from CSV files."""

import pytest
from case.small_case import FLOW, MATERIALS, edited, load, problem

FROM_FILE = edited(FLOW, "value 0.5;", 'file "rain.csv";')
PLAIN = "0,0.5\n0.25,-1.125\n1,2e-3\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
FORMS = {
    "plain": PLAIN,
    "header": "time,rain\n" + PLAIN,
    "title and header": "Rain at gauge 12, May 2020\n\ntime (h),rain (cm/h)\n" + PLAIN,
    "title that starts with a number": "2020 rain,\n" + PLAIN,
    "title with a number": "Station,12\nt,q\n" + PLAIN,
    "columns the other way round": "rain,Time (h)\n0.5,0\n-1.125,0.25\n2e-3,1\n",
    "an empty column between": PLAIN.replace(",", ",,"),
    "semicolons": "t;q\n" + PLAIN.replace(",", ";"),
    "decimal commas": "sep=;\nZeit;Höhe\n" + SEMICOLONS,
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "spaces": "# t q\n" + PLAIN.replace(",", "   "),
    "spaces and decimal commas": SEMICOLONS.replace(";", " "),
    "comma and space": PLAIN.replace(",", ", "),
    "quoted decimal commas": '"t","q"\n"0","0,5"\n"0,25","-1,125"\n1,"2e-3"\n',
    "a header on two lines": '"time\n(h)","rain\n(cm/h)"\n' + PLAIN,
    "empty rows": "\n,\n" + PLAIN.replace("\n", "\n\n , \n"),
    "empty columns": "".join(f";{line};;\n" for line in ["t;q", *SEMICOLONS.split()]),
    "a column of notes": PLAIN.replace("\n", ",gauge\n"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": ("Zeit;Höhe\r\n" + SEMICOLONS).encode("cp1252"),
    "typographic minus and spaces": PLAIN.replace("-", "\u2212").replace(",", ",\xa0"),
}


def series(case):
    value = case.load_cases[0].phases[0].boundaries[0].value
    return list(zip(value.times, value.values, strict=True))


@pytest.mark.parametrize("form", FORMS)
def test_csv_forms(form, tmp_path):
    case = load(tmp_path, FROM_FILE | {"rain.csv": FORMS[form]})
    assert series(case) == [(0, 0.5), (0.25, -1.125), (1, 0.002)]


@pytest.mark.parametrize(
    ("text", "line", "cure"),
    [
        ("t,q\n0,1\n1,n/a\n2,1\n", 3, "found 'n/a'"),
        ("t,q\n0,1\n1,\n2,1\n", 3, "an empty cell"),
        ("t,q\n0,NaN\n1,1\n", 2, "found 'NaN'"),
        ("t,q\n0,missing\n1,1\n", 2, "found 'missing'"),
        ("t,q\nO,1\n1,1\n", 2, "found 'O'"),
        ("t,q\nabout 0,1\n1,1\n", 2, "found 'about 0'"),
        ("0,1\n#DIV/0!,1\n2,1\n", 2, "found '#DIV/0!'"),
        ("t,q\n,1\n1,1\n", 2, "an empty cell"),
        ("0,1\n1\n", 2, "no column 2"),
        ("0,1\n1,1\nTotal,2\n", 3, "found 'Total'"),
        ("0,1\n1,0,5\n", 2, "more than two numbers"),
        ("0,1,7\n1,1,7\n", 1, "columns (1 2)"),
        ("0;0,5\n1.000;0,5\n", 2, "ambiguous"),
        ('0,0.5\n"1,000",0.5\n', 2, "ambiguous"),
        ('0,1\n900,2\n"1,800",3\n', 3, "thousands"),
        ("0,1\n1,1\n1,2\n", 3, "interpolation step"),
        ("0,1\n1,1\n0.5,2\n", 3, "sort the rows"),
        ("24,1\n48,1\n", 1, "from the phase's start"),
    ],
)
def test_bad_rows_are_never_passed_over(text, line, cure, tmp_path):
    message = problem(tmp_path, FROM_FILE | {"rain.csv": text})
    assert message.startswith(f"rain.csv:{line}: phases.rain.boundary.inlet: ")
    assert cure in message


def test_missing_and_empty_files(tmp_path):
    assert 'the file "rain.csv" does not exist' in problem(tmp_path, FROM_FILE)
    assert "no rows of numbers" in problem(tmp_path, FROM_FILE | {"rain.csv": "t,q\n"})


def test_columns_choose_from_a_wide_file(tmp_path):
    files = edited(FLOW, "value 0.5;", 'value "rain.csv"; columns (2 4); interpolation step;')
    case = load(tmp_path, files | {"system/rain.csv": "day,t,sun,q\nMon,0,9,1\nTue,1,9,2\n"})
    assert series(case) == [(0, 1), (1, 2)]
    assert case.load_cases[0].phases[0].boundaries[0].value.interpolation == "step"


def test_settings_follow_the_numbers_in_a_file_but_not_its_form(tmp_path):
    texts = PLAIN, SEMICOLONS, PLAIN.replace("0.5", "0.6")
    first, same, other = (load(tmp_path, FROM_FILE | {"rain.csv": text}).settings for text in texts)
    assert first == same != other


@pytest.mark.parametrize("count", [1, 2, 3, 15, 16, 17, 100_000])
def test_inline_and_csv_tables_of_any_length(count, tmp_path):
    rows = [(time, time % 7 / 4) for time in range(count)]
    inline = "".join(f"({time} {value}) // (1 2)\n" for time, value in rows)
    assert series(load(tmp_path, edited(FLOW, "value 0.5;", f"value table {count}({inline});"))) == rows
    text = "".join(f"{time},{value}\n" for time, value in rows)
    assert series(load(tmp_path, FROM_FILE | {"rain.csv": text})) == rows


def test_bad_inline_row_is_counted(tmp_path):
    rows = "".join(f"({time} 1)" for time in range(40))
    assert "row 41 of the table" in problem(
        tmp_path, edited(FLOW, "value 0.5;", f"value table ({rows} (40 1 2));")
    )


def with_laws(retention, conductivity="type power; exponent 2;"):
    files = edited(MATERIALS, "type vanGenuchten; alpha 0.05; n 2;", f"type table; {retention}")
    return {MATERIALS: files[MATERIALS].replace("type mualem;", conductivity)}


# The material has a porosity of 0.4 and a residual saturation of 0.1.
@pytest.mark.parametrize(
    "retention",
    [
        "values ((-100 0.1) (-10 0.55) (0 1));",
        "values ((0 1) (-10 0.55) (-100 0.1));",
        "values ((-100 0) (-10 0.5) (0 1)); quantity effectiveSaturation;",
        'file "curve.csv"; quantity waterContent;',
    ],
)
def test_retention_table_becomes_effective_saturation(retention, tmp_path):
    files = with_laws(retention) | {"curve.csv": "h;theta\n0;0,4\n-10;0,22\n-100;0,04\n"}
    heads, values = load(tmp_path, files).materials[0].retention.coefficients
    assert (heads.name, heads.value, heads.length_power) == ("heads", (-100, -10, 0), 1)
    assert values.value == pytest.approx((0, 0.5, 1), abs=1e-12)


def test_conductivity_table_becomes_relative_and_reaches_saturation(tmp_path):
    files = with_laws(
        "values ((-9 0.2) (0 1));", "type table; quantity absolute; values ((-50 0.25) (-1 1.5));"
    )
    heads, values = load(tmp_path, files).materials[0].conductivity.coefficients
    assert (heads.value, values.value) == ((-50, -1, 0), (0.1, 0.6, 1))


@pytest.mark.parametrize(
    ("rows", "cure"),
    [
        ("(100 0.2) (-5 0.9) (0 1)", "negative head"),
        ("(-100 0.9) (-10 0.2) (0 1)", "the curve falls"),
        ("(-100 0.02) (0 1)", "outside the range from 0.1 to 1"),
        ("(-100 0.15) (-1 0.4)", "set quantity"),
        ("(0 1)", "no unsaturated part"),
    ],
)
def test_unphysical_curve(rows, cure, tmp_path):
    assert cure in problem(tmp_path, with_laws(f"values ({rows});"))


def test_a_curve_is_taken_with_its_suctions_repeats_and_scatter(tmp_path):
    curve = "suction (hPa);theta (Vol.-%)\n0;40,3\n10;30\n10;32\n100;20\n400;21\n1000;8\n"
    case = load(tmp_path, with_laws('file "c.csv"; quantity waterContent;') | {"c.csv": curve})
    heads, values = case.materials[0].retention.coefficients
    assert heads.value == pytest.approx([-1.01972 * h for h in (1000, 200, 10, 0)], rel=1e-5)
    assert values.value == pytest.approx([(theta - 4) / 36 for theta in (8, 20.5, 31, 40)])
    assert any("smoothed" in note for note in case.notes)


@pytest.mark.parametrize(
    ("header", "hours", "rate"),
    [
        ("time (d),rain (mm/d)", 24, 0.1 / 24),
        ("t [min],q [m s-1]", 1 / 60, 360_000),
        ("time_s,rain_mm_h", 1 / 3600, 0.1),
        ("Time in days,rain in inch/h", 24, 2.54),
        ("t,q\nmin,mm/min", 1 / 60, 6),
        ("# t (s),q (l/m²/h)", 1 / 3600, 0.1),
    ],
)
def test_units_in_a_header_are_converted(header, hours, rate, tmp_path):
    case = load(tmp_path, FROM_FILE | {"rain.csv": f"{header}\n0,1\n0.01,2\n"})
    assert series(case) == [pytest.approx((0, rate)), pytest.approx((0.01 * hours, 2 * rate))]
    assert any("converted to cm/h" in note for note in case.notes)


@pytest.mark.parametrize(
    ("unit", "given", "head"), [("kPa", -33, -336.506), ("bar", 0.1, -101.972), ("pF", 2, -100)]
)
def test_pressures_become_heads(unit, given, head, tmp_path):
    files = with_laws('file "c.csv";') | {"c.csv": f"h ({unit}),S (%)\n{given},50\n{given / 100},100\n"}
    assert load(tmp_path, files).materials[0].retention.coefficients[0].value[0] == pytest.approx(
        head, rel=1e-5
    )


@pytest.mark.parametrize(
    ("text", "line", "cure"),
    [
        ("t (d),rain (buckets)\n0,1\n1,1\n", 1, "'buckets' is not known"),
        ("t (d),rain (mm)\n0,1\n1,1\n", 1, "wrong dimension"),
        ("t (cm),rain\n0,1\n1,1\n", 1, "wrong dimension"),
        ("t,q (9**9**9)\n0,1\n1,1\n", 1, "not known"),
        ("t,q\n0,1\n1,-9999\n2,-0.3\n", 3, "'-9999'"),
        ("t,q\n0,1\n1,-99.9\n2,-0.3\n", 3, "gaps zero"),
    ],
)
def test_bad_units_and_flags_are_refused(text, line, cure, tmp_path):
    message = problem(tmp_path, FROM_FILE | {"rain.csv": text})
    assert message.startswith(f"rain.csv:{line}: ")
    assert cure in message


@pytest.mark.parametrize(("method", "value"), [("zero", 0), ("previous", 1), ("interpolate", 2)])
def test_a_gap_is_filled_as_the_case_says(method, value, tmp_path):
    files = edited(FLOW, "value 0.5;", f'file "rain.csv"; columns (t "rain"); gaps {method};')
    case = load(tmp_path, files | {"rain.csv": "sun,t,Rain (cm/h)\n9,0,1\n9,1,-9999\n9,2,3\n"})
    assert series(case) == [(0, 1), (1, value), (2, 3)]
    assert any("line 3" in warning for warning in case.warnings)


def test_a_file_that_does_not_cover_its_phase_is_named(tmp_path):
    def warnings(text):
        return " ".join(load(tmp_path, FROM_FILE | {"rain.csv": text}).warnings)

    assert "rain.csv:2: phases.rain.boundary.inlet: ends at the time 0.1" in warnings("0,1\n0.1,2\n")
    assert "starts at the time 0.1" in warnings("0.1,1\n99,2\n")
    assert warnings("0,1\n99,2\n") == ""


def test_rows_that_hold_until_their_time(tmp_path):
    files = edited(FLOW, "value 0.5;", 'file "rain.csv"; stamps end;')
    case = load(tmp_path, files | {"rain.csv": "t,q\n0.5,1\n1,2\n2,4\n"})
    assert series(case) == [(0, 1), (0.5, 2), (1, 4)]
    assert (case.readings[0].total, case.warnings) == ("55.0 mm of flux", ())


def test_a_unit_in_a_title_is_not_passed_over_quietly(tmp_path):
    case = load(tmp_path, FROM_FILE | {"rain.csv": "All rates are in mm/d\nt,q\n0,1\n2,3\n"})
    assert "'mm/d' is not taken as its unit" in case.warnings[0]
    assert case.readings[0].total == "40.0 mm of flux"
