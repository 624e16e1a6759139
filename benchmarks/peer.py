"""The soil box in groundwaterFoam (porousMultiphaseFoam), with the fastest settings found for it."""

import shutil
from pathlib import Path

from foamopt import build
from foamopt.errors import ForwardError
from foamopt.foam.fields import read_state
from foamopt.foam.launch import launch

PROGRAM = "groundwaterFoam"


def _field(dimensions: str, value: str, boundary: str) -> str:
    return f"dimensions [{dimensions} 0 0 0 0]; internalField uniform {value}; boundaryField {{ {boundary} }}"


_LEVEL = '".*" { type zeroGradient; }'
# Under gravity zeroGradient is not a closed wall: the top would let in a fifth of the gain.
_HEADS = """
    "zM.." { type darcyGradPressure; phiPc phiG; value uniform -10; }
    inlet { type fixedValue; value uniform -0.1; }
"""
_FILES = {
    "0/h": ("volScalarField", _field("0 1 0", "-10", _LEVEL + _HEADS)),
    "0/Utheta": (
        "volVectorField",
        _field(
            "0 1 -1",
            "(0 0 0)",
            '".*" { type fixedValue; value uniform (0 0 0); } inlet { type zeroGradient; }',
        ),
    ),
    "constant/K": ("volScalarField", _field("0 2 0", "9.4e-12", _LEVEL)),
    "constant/g": ("uniformDimensionedVectorField", "dimensions [0 1 -2 0 0 0 0]; value (0 0 -9.81);"),
    "constant/transportProperties": (
        "dictionary",
        """
        thetamin thetamin [0 0 0 0 0 0 0] 0.102; thetamax thetamax [0 0 0 0 0 0 0] 0.368;
        phase.theta { rho rho [1 -3 0 0 0 0 0] 1e3; mu mu [1 -1 -1 0 0 0 0] 1e-3; }
        relativePermeabilityModel VanGenuchten; capillarityModel VanGenuchten;
        VanGenuchtenCoeffs { alpha 3.35; m 0.5; }
        """,
    ),
    "system/controlDict": (
        "dictionary",
        """
        startFrom startTime; startTime 0; stopAt endTime; endTime 3600;
        deltaT 5; adjustTimeStep yes; truncationError 10; maxDeltaT 1000;
        writeControl adjustableRunTime; writeInterval 3600; writeFormat binary; runTimeModifiable no;
        """,
    ),
    "system/fvSchemes": (
        "dictionary",
        """
        ddtSchemes { default Euler; } gradSchemes { default Gauss linear; }
        divSchemes { default Gauss linear; }
        laplacianSchemes { default Gauss linear uncorrected; } snGradSchemes { default uncorrected; }
        interpolationSchemes { default linear; }
        """,
    ),
    "system/fvSolution": (
        "dictionary",
        """
        solvers
        {
            h { solver PCG; preconditioner DIC; tolerance 1e-12; relTol 0.01; }
            deltah { solver PBiCGStab; preconditioner DILU; tolerance 1e-12; relTol 0.01; }
        }
        Picard { tolerance 0.1; maxIter 50; }
        Newton { tolerance 1e-6; maxIter 50; }
        """,
    ),
}


def solve(mesh: Path, cells: int, volume: float, folder: Path) -> tuple[float, float]:
    """The seconds that the peer takes on a polyMesh of equal cells, and its gain in m3."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(mesh, folder / "constant" / "polyMesh")
    for name, (kind, text) in _FILES.items():
        header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {Path(name).name}; }}\n"
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(header + text)

    seconds = launch(build(), PROGRAM, folder, error=ForwardError).seconds
    before, after = (read_state(folder / time / "theta", cells) for time in ("0", "3600"))
    return seconds, float((after - before).mean() * volume)
