"""The errors that foamopt raises on purpose. Each carries the exit code of the command line."""


class FoamoptError(Exception):
    """An error whose message is meant for the user, without a traceback."""

    exit_code = 1


class InputError(FoamoptError):
    """An argument, a results folder or a design file cannot be used."""

    exit_code = 2


class CaseError(InputError):
    """The case is wrong. Each of `problems` names the file, the entry and the cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class PrerequisiteError(FoamoptError):
    """Something must be installed first; the message says how."""

    exit_code = 2


class SolverError(FoamoptError):
    """An OpenFOAM application failed. The message gives the cause and the log's path."""


class MeshError(SolverError):
    """Meshing or decomposition failed."""


class ForwardError(SolverError):
    """The flow could not be solved for this design."""


class AdjointError(SolverError):
    """The sensitivities could not be computed."""


class OptimiserError(FoamoptError):
    """The optimiser failed, or no design meets the constraints."""


class StorageError(FoamoptError):
    """A file could not be written, for instance because the disk is full."""


class Interrupted(FoamoptError):
    """A signal asked foamopt to stop."""

    def __init__(self, signal_number: int) -> None:
        super().__init__(f"stopped by signal {signal_number}")
        self.exit_code = 128 + signal_number
