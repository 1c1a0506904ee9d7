import re
import sys
from pathlib import Path

import pytest
from helpers import ENVIRONMENT, ROOT, random_problem, run, without_seconds

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = [
    "qbsolv",
    "frobenius",
    "qubo",
    *(
        f"qubo {c}"
        for c in [
            "topology",
            "embed",
            "sample",
            "spectrum",
            "convert",
            "check",
            "explain",
            "decode",
            "conflict",
        ]
    ),
]
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


@pytest.fixture(autouse=True)
def example_files():
    Path("problem.qubo").write_text(random_problem(14, 0.5))
    for example in "knapsack.qubo", "workshop.lp", "van.lp", "kiln.lp", "roster.lp":
        Path(example).write_text((ROOT / "tools/examples" / example).read_text())
    Path("graph.edges").write_text("0 1\n1 2\n0 2\n")
    Path("G22").write_text("3 2\n1 2 1\n2 3 1\n")
    run("xz -k problem.qubo && qbsolv -i problem.qubo -o earlier.out")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```console" in p.read_text()], ids=lambda page: page.name
)
def test_console_examples_print_what_they_show(page):
    environment = {**ENVIRONMENT, **AS_ROOT, "OMPI_MCA_rmaps_base_oversubscribe": "1"}
    Path("layout.qubo").write_text(
        run(sys.executable, ROOT / "tests/bench/generate.py", "assignment", 20).stdout
    )
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S):
        for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, shown = example.split("\n", 1)
            printed = without_seconds(run(command, env=environment).stdout)
            assert not shown or printed.split() == without_seconds(shown).split(), command


@pytest.mark.parametrize("command", COMMANDS)
def test_help_examples_run_and_every_flag_is_documented(command):
    flags, examples = run(f"{command} --help").stdout.split("Examples:\n")
    for line in examples.splitlines():
        run(line.strip().split("  ")[0])
    manual = "".join(page.read_text() for page in PAGES)
    for flag in re.findall(r"^  (?:-\w \[ )?(--[\w-]+)", flags, re.M):
        assert flag in manual, flag


def test_links_lead_somewhere_and_the_library_examples_are_the_tested_ones():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
        for target, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text()):
            headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.M)
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in anchors, (page.name, target, anchor)
    for example in "solve.cpp", "solve_file.cpp", "constrained.cpp":
        assert (ROOT / "tools/examples" / example).read_text() in (ROOT / "docs/library.md").read_text()
