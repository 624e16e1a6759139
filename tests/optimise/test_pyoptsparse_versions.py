"""The adapter against stand-ins for pyoptsparse, since SNOPT and the old releases cannot be had here."""

import importlib.machinery
import sys
from types import ModuleType, SimpleNamespace
from unittest.mock import Mock

import pytest
from study.small import small_case

import foamopt
from foamopt.case.model import Optimiser
from foamopt.errors import CaseError, PrerequisiteError
from foamopt.optimise.choice import choose_optimiser


@pytest.fixture
def install(monkeypatch):
    def install(version, **names):
        module = ModuleType("pyoptsparse")
        vars(module).update(names, __version__=version, __spec__=importlib.machinery.ModuleSpec("", None))
        monkeypatch.setitem(sys.modules, "pyoptsparse", module)
        monkeypatch.setitem(sys.modules, "baseclasses", Mock())

    return install


def snopt(name, options=None):
    names = ("Print file", "Summary file", "Iterations limit", "Minor iterations limit")
    return SimpleNamespace(defaultOptions=dict.fromkeys(names))


@pytest.mark.parametrize(
    ("version", "make", "cause"),
    [
        ("2.11.3", snopt, "is 2.11.3, and foamopt needs 2.13.0 or later"),
        ("2.10.2", Mock(side_effect=Exception("no module")), "needs 2.13.0"),
        ("2.15.1", Mock(side_effect=ValueError("numpy.dtype size changed")), "numpy.dtype size changed"),
    ],
)
def test_an_unusable_pyoptsparse_is_named_and_never_stops_auto(install, tmp_path, version, make, cause):
    install(version, OPT=make)
    assert choose_optimiser(Optimiser("auto"), tmp_path).name == "SLP"
    assert cause in next(finding.detail for finding in foamopt.doctor() if finding.subject == "optimisers")
    with pytest.raises(PrerequisiteError, match=cause):
        choose_optimiser(Optimiser("SNOPT"), tmp_path)


def test_a_misspelt_snopt_option_is_refused_and_our_own_are_not(install, tmp_path):
    install("2.15.1", OPT=snopt)
    ours = choose_optimiser(Optimiser("SNOPT"), tmp_path).settings(10)
    options = ours | {"iterations limit": 5, "Major iterations": 5}
    assert choose_optimiser(Optimiser("SNOPT", options=options), tmp_path).options == options
    for wrong in ("Major optimality tolerence", "Major"):
        with pytest.raises(CaseError, match=f"options.{wrong}: is no option of SNOPT"):
            choose_optimiser(Optimiser("SNOPT", options={wrong: 1e-4}), tmp_path)


def test_snopts_exit_41_is_not_convergence(install, tmp_path, caplog):
    def make(name, options=None):
        def solve(model, sens):
            model.callback({"x": model.addVarGroup.call_args.kwargs["value"]})
            return SimpleNamespace(optInform=SimpleNamespace(value=41, message="cannot be improved"))

        return Mock(side_effect=solve, defaultOptions={})

    install("2.15.1", OPT=make, Optimization=lambda name, callback: Mock(callback=callback))
    summary = foamopt.run(small_case({"optimisationDict.optimiser.type": "SNOPT"}), out=tmp_path).summary
    assert (summary["status"], summary["stages"][0]["ending"]) == ("stalled", "stalled")
    assert "SNOPT ended with exit 41: cannot be improved" in caplog.text
