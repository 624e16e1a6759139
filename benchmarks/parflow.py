"""The aquifer and the soil box in ParFlow, with the fastest settings found for it."""

import itertools
import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import aquifer
from foamopt.arrays import Floats

PROGRAM = "parflow"

Soil = tuple[float, float, float, float, float]  # residual and saturated water content, K0, alpha, n
Keys = dict[str, object]
_TABULATED = {"NumSamplePoints": 20_000, "MinPressureHead": -20, "InterpolationMethod": "Linear"}
_QUICK_START = {"OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}  # MPI looks for no network
_SIDES = ("xMin", "xMax", "yMin", "yMax", "zMin", "zMax")


@dataclass(frozen=True)
class Settings:
    first_step: float  # as shares of the duration
    longest_step: float
    growth: float
    residual: float
    preconditioner: str = "MGSemi"  # it beat hypre's PFMG, PFMGOctree and SMG on both problems


# Its gain is within 0.5% of that with short steps and a tight residual, as ours is.
BOX = Settings(0.001, 0.02, 1.2, 1e-6)
# Its gain is 5% above that of Settings(0.002, 0.02, 1.3, 1e-6), which take four times as long.
AQUIFER = Settings(0.01, 0.05, 1.3, 2e-5)


def _under(prefix: str, **keys: object) -> Keys:
    return {f"{prefix}.{name.replace('_', '.')}": value for name, value in keys.items()}


def _box(name: str, low: tuple[float, ...], high: tuple[float, ...]) -> Keys:
    corners = {
        f"{end}_{axis}": at
        for end, point in (("Lower", low), ("Upper", high))
        for axis, at in zip("XYZ", point, strict=True)
    }
    return _under(f"GeomInput.{name}Input", InputType="Box", GeomName=name) | _under(
        f"Geom.{name}", **corners
    )


def _condition(patch: str, kind: str = "FluxConst", value: float = 0) -> Keys:
    keys = {
        "Type": kind,
        "Cycle": "constant",
        "alltime_Value": value,
        "RefGeom": "domain",
        "RefPatch": "zMin",
    }
    return _under(f"Patch.{patch}.BCPressure", **keys)


def _common(
    size: tuple[float, ...],
    cells: tuple[int, ...],
    soils: dict[str, Soil],
    duration: float,
    settings: Settings,
) -> Keys:
    names = " ".join(soils)
    keys: Keys = {"FileVersion": 4, "Domain.GeomName": "domain", "Gravity": 1, "Solver": "Richards"}
    keys |= _under("Process.Topology", P=1, Q=1, R=1)
    for axis, length, count in zip("XYZ", size, cells, strict=True):
        keys |= _under(
            "ComputationalGrid", **{f"Lower_{axis}": 0, f"D{axis}": length / count, f"N{axis}": count}
        )
    for name, (residual, saturated, k0, alpha, n) in soils.items():
        keys |= _under(
            f"Geom.{name}",
            Perm_Type="Constant",
            Perm_Value=k0,
            Porosity_Type="Constant",
            Porosity_Value=saturated,
        )
        keys |= _under(f"Geom.{name}.RelPerm", Alpha=alpha, N=n, **_TABULATED)
        keys |= _under(f"Geom.{name}.Saturation", Alpha=alpha, N=n, SRes=residual / saturated, SSat=1)
    keys |= {"Geom.Perm.Names": names, "Geom.Porosity.GeomNames": names, "Perm.TensorType": "TensorByGeom"}
    keys |= {"Geom.Perm.TensorByGeom.Names": "domain"} | _under(
        "Geom.domain.Perm", TensorValX=1, TensorValY=1, TensorValZ=1
    )
    keys |= _under("Phase", Names="water", RelPerm_Type="VanGenuchten", RelPerm_GeomNames=names)
    keys |= _under("Phase.Saturation", Type="VanGenuchten", GeomNames=names)
    for quantity in ("Density", "Viscosity"):
        keys |= _under(f"Phase.water.{quantity}", Type="Constant", Value=1)
    for prefix in ("SpecificStorage", "TopoSlopesX", "TopoSlopesY", "Mannings", "PhaseSources.water"):
        keys |= _under(prefix, Type="Constant", GeomNames="domain", Geom_domain_Value=0)
    keys |= {"Geom.domain.SpecificStorage.Value": 1e-9, "KnownSolution": "NoKnownSolution"}
    keys |= dict.fromkeys(
        ("Contaminants.Names", "Wells.Names", "Reservoirs.Names", "Geom.Retardation.GeomNames"), ""
    )
    keys |= _under(
        "Cycle", Names="constant", constant_Names="alltime", constant_alltime_Length=1, constant_Repeat=-1
    )
    keys |= _under(
        "TimingInfo", BaseUnit=duration, StartCount=0, StartTime=0, StopTime=duration, DumpInterval=duration
    )
    first, longest = settings.first_step * duration, settings.longest_step * duration
    keys |= _under(
        "TimeStep",
        Type="Growth",
        InitialStep=first,
        MinStep=first / 100,
        MaxStep=longest,
        GrowthFactor=settings.growth,
    )
    keys |= _under(
        "Solver",
        MaxIter=100_000,
        MaxConvergenceFailures=20,
        PrintSubsurfData=False,
        PrintMask=False,
        PrintPressure=False,
    )
    keys |= _under(
        "Solver.Nonlinear",
        MaxIter=40,
        ResidualTol=settings.residual,
        StepTol=1e-25,
        EtaChoice="Walker1",
        UseJacobian=True,
        Globalization="LineSearch",
    )
    return keys | _under(
        "Solver.Linear", KrylovDimension=30, MaxRestarts=2, Preconditioner=settings.preconditioner
    )


def river_aquifer(folder: Path, settings: Settings = AQUIFER) -> tuple[float, float]:
    """The seconds that it takes, and the gain of liquid in m3."""
    keys = _box("domain", (0, 0, 0), (20, 10, 5)) | _box("lens", (5, 2, 1), (15, 8, 2))
    keys |= {"GeomInput.Names": "domainInput lensInput", "Geom.domain.Patches": " ".join(_SIDES)}
    keys |= {"BCPressure.PatchNames": " ".join(_SIDES)}
    for side in _SIDES:
        keys |= _condition(side)
    keys |= _condition("zMax", value=-0.01) | _condition("xMax", "DirEquilRefPatch", 2)
    keys |= _under("ICPressure", Type="HydroStaticPatch", GeomNames="domain")
    keys |= _under("Geom.domain.ICPressure", Value=3.5, RefGeom="domain", RefPatch="zMin")
    keys |= _common((20, 10, 5), aquifer.LARGE, {"domain": aquifer.LOAM, "lens": aquifer.SAND}, 10, settings)
    return _solve(folder, keys, 0.43 * 1000)


def soil_box(folder: Path, settings: Settings = BOX) -> tuple[float, float]:
    keys: Keys = {
        "GeomInput.Names": "solid",
        "Geom.domain.Patches": "inlet wall",
        "BCPressure.PatchNames": "inlet wall",
    }
    keys |= _under("GeomInput.solid", InputType="SolidFile", GeomNames="domain", FileName="../box.pfsol")
    keys |= (
        _condition("wall")
        | _condition("inlet", "DirEquilRefPatch", -0.1)
        | {"Patch.inlet.BCPressure.RefPatch": "inlet"}
    )
    keys |= _under("ICPressure", Type="Constant", GeomNames="domain") | {"Geom.domain.ICPressure.Value": -10}
    keys |= _common(
        (2.5, 1, 0.7), (50, 20, 35), {"domain": (0.102, 0.368, 9.2214e-5, 3.35, 2)}, 3600, settings
    )
    folder.parent.mkdir(parents=True, exist_ok=True)
    (folder.parent / "box.pfsol").write_text(_box_with_an_inlet())
    return _solve(folder, keys, 0.368 * 1.75)


def _box_with_an_inlet() -> str:
    """Only a solid of triangles can have a patch on part of a side."""
    lines = ((0, 1, 1.5, 2.5), (0, 0.25, 0.75, 1), (0, 0.7))
    corners = list(itertools.product(*(range(len(line)) for line in lines)))
    triangles: list[str] = []
    inlet: list[int] = []
    for axis, upper in itertools.product(range(3), (0, 1)):
        u, v = (axis + 1) % 3, (axis + 2) % 3
        for i, j in itertools.product(range(len(lines[u]) - 1), range(len(lines[v]) - 1)):
            around = [
                {axis: upper * (len(lines[axis]) - 1), u: i + a, v: j + b}
                for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))
            ]
            a, b, c, d = [corners.index((at[0], at[1], at[2])) for at in around][:: 1 if upper else -1]
            inlet += [len(triangles), len(triangles) + 1] * ((axis, upper, i, j) == (2, 1, 1, 1))
            triangles += [f"{a} {b} {c}", f"{a} {c} {d}"]
    wall = [index for index in range(len(triangles)) if index not in inlet]
    points = [
        " ".join(str(line[index]) for line, index in zip(lines, corner, strict=True)) for corner in corners
    ]
    parts = [1, len(points), *points, 1, len(triangles), *triangles, 2, len(inlet), *inlet, len(wall), *wall]
    return "".join(f"{part}\n" for part in parts)


def _solve(folder: Path, keys: Keys, pores: float) -> tuple[float, float]:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    texts = (str(text) for pair in keys.items() for text in pair)
    (folder / "case.pfidb").write_text(f"{len(keys)}\n" + "".join(f"{len(text)}\n{text}\n" for text in texts))
    start = time.perf_counter()
    subprocess.run(
        [PROGRAM, "case"], cwd=folder, env=_QUICK_START | os.environ, check=True, capture_output=True
    )
    seconds = time.perf_counter() - start
    before, after = (_saturation(folder / f"case.out.satur.0000{index}.pfb") for index in (0, 1))
    return seconds, float((after - before).mean() * pores)


def _saturation(path: Path) -> Floats:
    """Of a grid in one piece, after the file's header and the piece's."""
    return np.fromfile(path, ">f8", offset=100).astype(float)
