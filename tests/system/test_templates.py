"""The cache of compiled templates never changes what is rendered."""

import subprocess
import sys

from system.processes import environment

RENDER = "from foamopt.templating import render; print(render('openfoam/fvSchemes'))"


def rendered_with(cache):
    command = [sys.executable, "-c", RENDER]
    return subprocess.check_output(command, env=environment(FOAMOPT_CACHE=cache), text=True)


def test_a_cache_that_is_warm_damaged_or_unusable_renders_the_same(tmp_path):
    cold = rendered_with(tmp_path)
    compiled = list(tmp_path.glob("templates-*/*"))
    assert "ddtSchemes" in cold
    assert compiled
    assert rendered_with(tmp_path) == cold

    for path in compiled:
        path.write_bytes(path.read_bytes()[:30])
    assert rendered_with(tmp_path) == cold
    assert rendered_with(compiled[0] / "below a file") == cold
