"""Writes small HYDRUS-1D projects, in the layout of HYDRUS's own interface."""

from dataclasses import dataclass, field

import numpy as np

LOAM, SAND = "0.078 0.43 0.036 1.56 24.96 0.5", "0.045 0.43 0.145 2.68 712.8 0.5"
PROCESSES = "lWat lChem lTemp lSink lRoot lShort lWDep lScreen lVariabBC lEquil lInverse"
FURTHER = "lSnow lHP1 lMeteo lVapor lActiveU lFluxes lIrrig lDummy lDummy lDummy"
TOP, BOTTOM = "TopInf WLayer KodTop InitCond", "BotInf qGWLF FreeD SeepF KodBot DrainF hSeep"
WEATHER = "DailyVar SinusVar lLay lBCCycles lInterc lDummy lDummy lDummy lDummy lDummy"


@dataclass
class Project:
    """`on` names the switches that are on, and a record is (tAtm Prec rSoil rRoot hCritA rB hB ht)."""

    on: str = "FreeD"
    version: int = 4
    units: tuple = ("cm", "days")
    cosine: float = 1
    top: int = -1
    bottom: int = -1
    seep: float = 0
    rates: str = "0 0 0"
    model: str = "0 0"
    soils: tuple = (LOAM,)
    span: tuple = (0, 5)
    uptake: str = "0 1"
    feddes: str = "-10 -200 -800 -8000 0.5 0.1"
    optimum: str = "-25"
    pond: float = 0
    records: list = field(default_factory=list)
    x: np.ndarray = field(default_factory=lambda: np.linspace(0, -50, 201))
    start: object = lambda x: -200
    material: object = lambda x: 1
    roots: object = lambda x: max(1 + x / 30, 0)
    observed: tuple = ()

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        version = [f"Pcp_File_Version={self.version}"] * (self.version > 2)
        files = {"SELECTOR.IN": self._selector(), "PROFILE.DAT": self._profile()}
        files |= {"ATMOSPH.IN": self._atmosphere()} if self.records else {}
        for name, lines in files.items():
            (folder / name).write_text("\n".join([*version, *map(str, lines), ""]))
        return folder

    def _is_on(self, name):
        return name in ["lWat", "lShort", "lEquil", *self.on.split()]

    def _line(self, names, **numbers):
        return [names, " ".join(str(numbers.get(name, "ft"[self._is_on(name)])) for name in names.split())]

    def _selector(self):
        constant_top = not self._is_on("TopInf") and self.top == -1
        constant_bottom = self.bottom == -1 and not any(map(self._is_on, BOTTOM.split()))
        return [
            *("*** BLOCK A: BASIC INFORMATION ***", "Heading", "2 soils; t = 5 d", "LUnit TUnit MUnit"),
            *(*self.units, "mmol", *self._line(PROCESSES), *self._line(FURTHER) * (self.version > 2)),
            *("NMat NLay CosAlpha", f"{len(self.soils)} 1 {self.cosine}"),
            *("*** BLOCK B: WATER FLOW INFORMATION ***", "MaxIt TolTh TolH", "30 0.0001 0.1"),
            *self._line(TOP, KodTop=self.top),
            *self._line(BOTTOM[: None if self.version > 3 else -6], KodBot=self.bottom, hSeep=self.seep),
            *["rTop rBot rRoot", self.rates] * (constant_top or constant_bottom),
            *("hTab1 hTabN", "0 0", "Model Hysteresis", self.model, "thr ths Alfa n Ks l", *self.soils),
            *("*** BLOCK C: TIME INFORMATION ***", "dt dtMin dtMax DMul DMul2 ItMin ItMax MPL"),
            *("1e-005 1e-008 0.002 1.3 0.7 3 7 1", "tInit tMax", "{} {}".format(*self.span)),
            *["lPrintD nPrintSteps tPrintInterval lEnter", "f 1 1 f"] * (self.version > 2),
            *("TPrint(1),TPrint(2),...,TPrint(MPL)", self.span[1]),
            *("*** BLOCK G: ROOT WATER UPTAKE INFORMATION ***", "Model (0 - Feddes, 1 - S shape) OmegaC"),
            *(self.uptake, "P0 P2H P2L P3 r2H r2L", self.feddes, "POptm(1),...,POptm(NMat)", self.optimum),
            "*** END OF INPUT FILE 'SELECTOR.IN' ***",
        ]

    def _profile(self):
        nodes = [
            f"{node} {x:e} {self.start(x):e} {self.material(x)} 1 {self.roots(x):e} 1 1 1"
            for node, x in enumerate(self.x, 1)
        ]
        header = f"{len(nodes)} 0 0 1 x h Mat Lay Beta Axz Bxz Dxz Temp Conc"
        return ["1", "1 0 1 1", header, *nodes, len(self.observed), " ".join(map(str, self.observed))]

    def _atmosphere(self):
        return [
            *("*** BLOCK I: ATMOSPHERIC INFORMATION ***", "MaxAL", len(self.records)),
            *self._line(WEATHER) * (self.version > 3),
            *["rExtinct", 0.463] * self._is_on("lLay"),
            *("hCritS", self.pond, "tAtm Prec rSoil rRoot hCritA rB hB ht RootDepth"),
            *(" ".join(map(str, record)) for record in self.records),
            "end*** END OF INPUT FILE 'ATMOSPH.IN' ***",
        ]


ATMOSPHERE = "TopInf lVariabBC"
SHOWERS = [(1, 3, 0.1, 0.6, 1e3, 0, 0, 0), (3, 0, 0.3, 0.8, 1e3, 0, 0, 0), (9, 0.5, 0.1, 0.05, 1e3, 0, 0, 0)]
GRADED = -50 * np.linspace(0, 1, 301) ** 1.5
PROJECTS = {
    "heads at both ends, from water contents": Project(
        "InitCond", top=1, bottom=1, span=(0, 2), start=lambda x: 0.38 + 0.004 * x
    ),
    "constant fluxes and roots, in version 3": Project(
        "lSink",
        version=3,
        rates="-1 -0.2 0.4",
        start=lambda x: -30 - 0.5 * x,
        feddes="0 -20 -60 -300 0.5 0.1",
        optimum="0",
    ),
    "a pond on two layers, with no version": Project(
        f"{ATMOSPHERE} WLayer FreeD",
        version=2,
        pond=1.5,
        soils=(LOAM, "0.1 0.39 0.059 1.48 8 0.5"),
        x=GRADED,
        model="3 0",
        material=lambda x: 1 + (x < -12),
        span=(0, 1),
        records=[(0.3, 60, 0, 0, 1e4, 0, 0, 0), (1, 0, 0.5, 0, 1e4, 0, 0, 0)],
    ),
    "stress that follows the demand, from a later time": Project(
        f"{ATMOSPHERE} lSink FreeD",
        span=(0.5, 7),
        records=SHOWERS,
        feddes="-10 -40 -300 -500 0.7 0.1",
        start=lambda x: -100,
    ),
    "leaf area, and a changing hCritA": Project(
        f"{ATMOSPHERE} lSink lLay FreeD",
        start=lambda x: -50,
        span=(0, 6),
        records=[(2, 0, 0.9, 1, 100, 0, 0, 0), (3, 2, 0.2, 2, 1e4, 0, 0, 0), (6, 0, 0.9, 0.5, 300, 0, 0, 0)],
    ),
    "heads and fluxes in turn, over a seepage face": Project(
        "TopInf lVariabBC SeepF",
        top=0,
        model="2 0",
        soils=("0.041 0.412 0.068 0.322 62.16 1",),
        span=(0, 2),
        start=lambda x: -40,
        records=[(0.3, 0, 1, 0, 1e4, 0, 0, -16), (1, -3, -1, 0, 1e4, 0, 0, 0), (2, 0.2, -1, 0, 1e4, 0, 0, 0)],
    ),
    "a lysimeter under suction, in an inclined column": Project(
        "SeepF", seep=-30, cosine=0.6, rates="-2 0 0", span=(0, 8), start=lambda x: -100
    ),
    "a moving water table, in metres and years": Project(
        "BotInf",
        units=("m", "years"),
        bottom=1,
        top=1,
        x=np.linspace(2, 0, 401),
        span=(0, 0.2),
        soils=("0.078 0.43 3.6 1.56 91 0.5 0.44 0.078 0.43 91",),
        model="1 0",
        start=lambda x: -0.3 * x,
        records=[(0.1, 0, 0, 0, 0, 0, 1, 0), (0.2, 0, 0, 0, 0, 0, 0.5, 0)],
        roots=lambda x: 0,
    ),
    "a varying head over a varying flux, level": Project(
        "TopInf BotInf lVariabBC",
        top=1,
        cosine=0,
        span=(0, 2),
        start=lambda x: -60,
        records=[(1, 0, 0, 0, 0, 0.2, 0, -10), (2, 0, 0, 0, 0, -0.1, 0, -30)],
    ),
}
