"""Two outflow experiments that come with HYDRUS-1D, as cases for `fit`, from its starts.

The optima are those of a separate fine-grid solver.
"""

from pathlib import Path

from benchmarks.writing import column, phase, soil, van_genuchten, write_case
from foamopt import Case

ONE_STEP_OPTIMUM, MULTISTEP_OPTIMUM = 1.386e-3, 79.8


def _rows(times: str, values: str, sign: int = 1) -> str:
    pairs = zip(times.split(), values.split(), strict=True)
    return "values (" + " ".join(f"({time} {sign * float(value)})" for time, value in pairs) + ");"


def one_step(folder: Path) -> Case:
    plate = "retention { type brooksCorey; entryHead -1e5; lambda 1; } conductivity { type mualem; }"
    outflow = _rows(
        "0.017 0.033 0.05 0.167 0.5 1.033 2.75 5.417 100",
        "0.0786 0.1616 0.2097 0.3408 0.4456 0.498 0.5614 0.5937 0.6824",
    )
    dictionary = f"""parameters {{ residualWaterContent {{ }} alpha {{ }} n {{ }} }}
        measurements {{ burette {{ type outflow; patch zMin; {outflow} }}
                        wilting {{ type retention; values ((-15000 0.157)); }} }}"""
    return write_case(
        folder,
        soil("soil", 0.15, 0.388, 5.4, van_genuchten(0.025, 1.5)) + soil("plate", 0, 0.3, 0.003, plate),
        column("cm h", 4.52, 452)
        + f"""initial {{ waterTable -2; }} phases {{ {phase("step", 100, zMin="head; value -1000")} }}
        layout {{ default soil; plate {{ material plate; box (0 0 -4.52) (1 1 -3.95); }} }}""",
        files={"system/fitDict": dictionary},
    )


def multistep(folder: Path) -> Case:
    """Hopmans's data, thinned to twelve times."""
    times = "0.2005 1.0171 10.7838 13.2171 17.1338 35.2171 52.0505 67.0505 104.467 121.05 147.217 190.384"
    suctions = "69.481 94.673 100.862 153.15 184.146 198.507 266.088 339.099 380.695 454.154 518.822 584.501"
    outflows = (
        "0.12386 0.19248 0.24366 0.3284 0.40084 0.44111 0.51515 0.58029 0.62365 0.69271 0.72122 0.74738"
    )
    dictionary = f"""parameters {{ residualWaterContent {{ }} porosity {{ }} alpha {{ }} n {{ }} K0 {{ }}
        l {{ }} }}
        measurements {{ tensiometer {{ type head; probe middle; sigma 4; {_rows(times, suctions, -1)} }}
                        burette {{ type outflow; patch zMin; sigma 0.005; {_rows(times, outflows)} }}
                        start {{ type retention; sigma 0.001; values ((-22.19 0.4299)); }} }}"""
    steps = "head; value table ((0 -99) (12.4171 -199) (48.1171 -401) (105.917 -706)); interpolation step"
    return write_case(
        folder,
        soil("soil", 0.078, 0.43, 1.04, van_genuchten(0.036, 1.56)),
        column("cm h", 6, 120)
        + f"""initial {{ waterTable -25.189; }} layout {{ default soil; }} probes {{ middle (0.5 0.5 -3); }}
        phases {{ {phase("steps", 190.384, zMin=steps)} }}""",
        files={"system/fitDict": dictionary},
    )
