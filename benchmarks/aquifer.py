"""Rain on a shallow aquifer of loam with a lens of sand, in metres and days. Most of it is saturated."""

from benchmarks.writing import phase, soil, van_genuchten

LOAM, SAND = (0.078, 0.43, 0.2496, 3.6, 1.56), (0.045, 0.43, 7.128, 14.5, 2.68)
SOILS = "".join(
    soil(name, residual, saturated, k0, van_genuchten(alpha, n))
    for name, (residual, saturated, k0, alpha, n) in (("loam", LOAM), ("sand", SAND))
)
SMALL, LARGE = (40, 20, 25), (80, 40, 60)
SEEPING = {"zMax": "flux; value 0.02; maxHead 0", "xMax": "seepage"}
# The same in conditions that ParFlow has too: a river in place of the seepage face, and no run-off.
BESIDE_A_RIVER = {"zMax": "flux; value 0.01", "xMax": "waterLevel; value 2"}


def flow(
    cells: tuple[int, int, int], conditions: dict[str, str], numerics: str = "faceConductivity linear;"
) -> str:
    return f"""
        units {{ length m; time d; }} gravity on; initial {{ waterTable 3.5; }}
        domain {{ min (0 0 0); max (20 10 5); cells ({" ".join(map(str, cells))}); }}
        layout {{ default loam; lens {{ material sand; box (5 2 1) (15 8 2); }} }}
        phases {{ {phase("rain", 10, **conditions)} }} numerics {{ {numerics} }}
    """
