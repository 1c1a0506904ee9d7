import re
from pathlib import Path

import pytest

import kiln_qubo

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/modelling-tools.md"])
def test_the_examples_run_and_print_what_their_comments_show(page, capfd):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
    assert blocks
    for block in blocks:
        exec(block, {})
        assert capfd.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", block)


def test_every_name_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in dir(kiln_qubo) if name not in manual] == []


def test_the_distribution_has_the_librarys_version():
    assert f"project(kiln VERSION {kiln_qubo.__version__} " in (ROOT / "CMakeLists.txt").read_text()
    assert f"\n## {kiln_qubo.__version__}\n" in (ROOT / "docs/releases.md").read_text()
