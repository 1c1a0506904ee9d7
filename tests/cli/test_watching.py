"""--log and --plot."""

import json
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from helpers import ROOT, random_problem, run, without_seconds

SVG = "{http://www.w3.org/2000/svg}"


def parts_of(log):
    lines, table = log.split("\n\n")
    heading, *rows = lines.splitlines()
    assert heading.split() == ["seconds", "best", "bound", "gap", "method"]
    return [row.split(maxsplit=4) for row in rows], table


def test_the_log_has_each_improvement_and_changes_nothing_else():
    Path("problem.qubo").write_text(random_problem(50, 0.5))
    flags = ["qbsolv", "-i", "problem.qubo", "-m", "--prove"]
    logged = run(*flags, "--log", "--report", "report")
    assert without_seconds(logged.stdout) == without_seconds(run(*flags).stdout)
    report = json.loads(Path("report").read_text())
    rows, table = parts_of(logged.stderr)
    bests = [float(row[1]) for row in rows]
    bounds = [float(row[2]) for row in rows if row[2] != "-"]
    assert sorted(set(bests)) == [energy for _, energy in report["history"]]
    assert bounds == sorted(bounds, reverse=True) and bounds[-1] == report["energy"]
    assert rows[-1][3:] == ["0%", report["proved_by"]]
    assert all(name in table for name in report["methods"])


def test_the_plot_is_svg_with_both_curves_and_the_name_as_text():
    name = "<van> & co.lp"
    Path(name).write_text((ROOT / "tools/examples/van.lp").read_text())
    run("qbsolv", "-i", name, "--prove", "--plot", "run.svg", "--report", "report")
    objective = json.loads(Path("report").read_text())["objective"]
    picture = ElementTree.parse("run.svg").getroot()
    texts = [text.text for text in picture.iter(f"{SVG}text")]
    assert {name, f"best {objective}", f"bound {objective}"} <= set(texts)
    assert not any(word in Path("run.svg").read_text() for word in ("nan", "inf"))


def test_a_run_without_a_feasible_solution_is_logged_and_drawn():
    Path("none.lp").write_text("Minimize\n x\nSubject To\n x + y >= 3\nBinary\n x y\nEnd\n")
    assert "violation" in run("qbsolv", "-i", "none.lp", "--log", "--plot", "run.svg", code=3).stderr
    texts = [text.text for text in ElementTree.parse("run.svg").getroot().iter(f"{SVG}text")]
    assert "no feasible solution and no bound" in texts


def test_older_abbreviations_keep_their_meaning():
    Path("problem.qubo").write_text(random_problem(8, 0.5))
    assert "proved optimal" in run("qbsolv", "-i", "problem.qubo", "--pro").stderr
    assert run("qbsolv", "-i", "problem.qubo", "--pl", "run.svg", "--lo").stderr.startswith("  seconds")
