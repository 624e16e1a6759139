"""Checks the names of SNOPT's options, since pyoptsparse passes a misspelt one on in silence."""

from collections.abc import Iterable

from foamopt.errors import CaseError
from foamopt.reading.problems import suggest

# SNOPT 7's own. The wrapper lists only those that it adds, or whose default it changes.
_KEYWORDS = """
    Backup basis file, Central difference interval, Check frequency, Crash option, Crash tolerance,
    Derivative linesearch, Derivative option, Difference interval, Dump file, Elastic mode, Elastic objective,
    Elastic weight, Expand frequency, Factorization frequency, Feasibility tolerance, Feasible point,
    Function precision, Hessian, Hessian dimension, Hessian flush, Hessian frequency, Hessian full memory,
    Hessian limited memory, Hessian updates, Infinite bound, Infinite bound size, Insert file,
    Linesearch tolerance, Load file, Log frequency, LU complete pivoting, LU density tolerance,
    LU factor tolerance, LU partial pivoting, LU rook pivoting, LU singularity tolerance, LU update tolerance,
    Major feasibility tolerance, Major iterations limit, Major optimality tolerance, Major print level,
    Major step limit, Minor feasibility tolerance, Minor optimality tolerance, New basis file,
    New superbasics limit, Nonderivative linesearch, Objective row, Old basis file, Partial price,
    Penalty parameter, Pivot tolerance, Print frequency, Proximal point method, Punch file, QPSolver,
    Reduced Hessian dimension, Save frequency, Scale option, Scale print, Scale tolerance, Solution,
    Solution file, Sticky parameters, Summary frequency, Superbasics limit, Suppress parameters,
    System information, Time limit, Timing level, Unbounded objective value, Unbounded step size,
    Verify level, Violation limit
"""


def check_snopt_options(names: Iterable[str]) -> None:
    import pyoptsparse

    known = [*pyoptsparse.OPT("SNOPT").defaultOptions, *map(str.strip, _KEYWORDS.split(","))]

    def is_known(name: str) -> bool:
        """SNOPT lets the last words go, as in "Major iterations"."""
        words = name.lower().split()
        return any(keyword.lower().split()[: max(len(words), 2)] == words for keyword in known)

    if problems := [
        f"system/optimisationDict: optimiser.options.{name}: is no option of SNOPT; {suggest(name, known)}"
        for name in names
        if not is_known(name)
    ]:
        raise CaseError(*problems)
