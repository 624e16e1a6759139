"""A small optimisation whose real solvers can be made to misbehave part of the way through."""

import json
import shlex
import subprocess

from system.processes import FOAMOPT, environment, wait_until, working_in, write_program

import foamopt
from foamopt.foam.build import APPLICATIONS

SMALL = [
    "--set=flowDict.domain.cells=(10 4 20)",
    "--set=flowDict.phases.discharge.duration=2",
    "--set=flowDict.phases.equilibration.duration=2",
    "--set=optimisationDict.optimiser.type=SLP",
    "--set=optimisationDict.optimiser.maxIterations=3",
]
_WRAPPER = """
    real=$1 fault=$2; shift 2
    misbehave() { [ ! -e "$fault" ] || . "$fault"; }
    [ "$1" = -serve ] || { misbehave; exec -a "$0" "$real" "$@"; }
    exec -a "$0" "$real" "$@" < <(exec 2>&-; while read -r task; do misbehave; echo "$task"; done)
"""


class Pad:
    def __init__(self, folder, ranks=1):
        self.case = foamopt.new(folder / "Zoë's $pad 100%")
        self.out = self.case / "results/run"
        self._faults = folder / "faults"
        self._faults.mkdir()
        if ranks > 1:
            (self.case / "system/decomposeParDict").write_text(f"numberOfSubdomains {ranks};\n")

        # A cache in which each application sources its fault, if it has one, before each task.
        built = foamopt.build().bin.parent
        self.cache = folder / "cache"
        for name in APPLICATIONS:
            fault, real = shlex.quote(str(self._faults / name)), shlex.quote(str(built / "bin" / name))
            script = f"exec bash -c {shlex.quote(_WRAPPER)} {name} {real} {fault} " + '"$@"'
            write_program(self.cache / built.name / "bin" / name, script)
        (self.cache / built.name / "lib").symlink_to(built / "lib")
        self.environment = environment(FOAMOPT_CACHE=self.cache)

    def break_solver(self, name, script):
        """From the second iteration on, the application first runs `script`."""
        history = '"$(grep -c "" ../history.csv 2>/dev/null)"'
        (self._faults / name).write_text(f"if [ {history} -ge 3 ] 2>/dev/null; then {script}; fi\n")

    def break_solver_in(self, folder, name, script):
        """In this folder of the results alone, the application first runs `script`."""
        (self._faults / name).write_text(f'case "$(pwd -P)" in */{folder}/openfoam) {script};; esac\n')

    def mend_solvers(self):
        for fault in self._faults.iterdir():
            fault.unlink()

    def wait_until_stuck(self):
        """After `break_solver(name, "exec sleep 600")`."""
        wait_until(lambda: "sleep" in working_in(self.out / "openfoam").values(), "a solve")

    def command(self, name, *options):
        return [*FOAMOPT, name, str(self.case), *SMALL, *map(str, options)]

    def call(self, name, *options, prefix=()):
        command = [*prefix, *self.command(name, *options)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=600)

    @property
    def summary(self):
        return json.loads((self.out / "summary.json").read_text())
