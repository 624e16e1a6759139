"""Has OpenFOAM expand a dictionary, which runs any code in it."""

import subprocess
import tempfile
from pathlib import Path

from foamopt.errors import PrerequisiteError
from foamopt.foam.installation import find_installation
from foamopt.foam.launch import failure_cause
from foamopt.reading.problems import Invalid


def expand_text(text: str) -> str:
    try:
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "dictionary").write_text(text, errors="replace")
            done = subprocess.run(
                ["foamDictionary", "-expand", "-precision", "17", "dictionary"],
                cwd=folder,
                env=find_installation().environment | {"PWD": folder},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
            )
    except (OSError, PrerequisiteError) as error:
        raise Invalid(f"it needs foamDictionary: {error}") from None
    if done.returncode:
        cause = " ".join(failure_cause(done.returncode, done.stdout + done.stderr).split())
        raise Invalid(
            f"foamDictionary {cause} (It compiles code only where wmake is sourced, and not for root)"
        )
    return done.stdout
