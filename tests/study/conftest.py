import pytest


@pytest.fixture(autouse=True, scope="module")
def without_reports():
    """A report takes longer than most of these runs, and has its own tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("foamopt.commands.run.command.finish_report", lambda *_: None)
        yield
