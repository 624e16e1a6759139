import re
import subprocess
import sys
from pathlib import Path

import pytest

import foamopt

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_python_examples_run(tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert len(examples) == 3
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples), {})


def test_every_public_name_exists_and_is_in_the_manual():
    page = (ROOT / "docs/python.md").read_text()
    for name in set(foamopt.__all__) - {"__version__"}:
        assert getattr(foamopt, name).__name__ == name
        assert f"`{name}`" in page


def test_every_command_is_in_the_tutorial():
    usage = subprocess.check_output([sys.executable, "-m", "foamopt", "--help"], text=True, cwd=ROOT)
    commands = re.findall(r"^ {4}([a-z-]+)", usage, re.MULTILINE)
    assert len(commands) == 12
    listed = (ROOT / "docs/tutorial.md").read_text().split("## Commands")[1]
    assert [name for name in commands if f"`{name}" not in listed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|\$\$.*?\$\$", "", page.read_text(), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
