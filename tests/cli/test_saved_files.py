"""Lists with names, spreadsheets' files and Python's printed values."""

import json
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, run


@pytest.fixture(autouse=True)
def saved_files():
    shutil.copytree(ROOT / "tests/cli/saved", ".", dirs_exist_ok=True)


def solved(arguments):
    result = run(f"qbsolv --objective --report report -i {arguments}")
    return json.loads(Path("report").read_text()) | {"warnings": result.stderr}


def solved_text(text, flags=""):
    Path("file").write_text(text)
    return solved(f"file {flags}")


@pytest.mark.parametrize(
    ("arguments", "objective", "variables"),
    [
        ("01a-tuples.adjlist", 4, 4),
        ("01b-cities.adjlist", 2, 3),
        ("01c-brackets.adjlist", 2, 3),
        ("01d-heading.adjlist", 2, 3),
        ("02a-data-first.csv --format headed -m", 10, 2),
        ("02b-weight-first.csv --format edges", 8, 3),
        ("07a-named-edges.txt --format edges", 8, 3),
    ],
)
def test_the_objective_and_the_size(arguments, objective, variables):
    report = solved(arguments)
    assert (report["objective"], len(report["bits"])) == (objective, variables)


@pytest.mark.parametrize("number", ["07b", "07c", "07d", "07e", "07f", *(f"08{c}" for c in "abcdefg")])
def test_one_problem_in_many_layouts(number):
    report = solved(f"{number}-*")
    assert (report["bits"], report["objective"]) == ("00" if number == "08g" else "01", -3)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("01e-metis.adjlist", 9, "METIS"),
        ("03a-other-attribute.txt --format edges", 0, "'cost' is not used"),
        ("03b-lost-weight.txt --format edges", 0, "has no weight, though others do"),
        ("04a-error-row.csv", 9, "line 3: the cell '#N/A'"),
        ("04b-error-cell.csv", 9, "line 2: the cell '#DIV/0!'"),
        ("05a-lost-coupling.tsv --format coo-spin", 9, "line 2: the weight is missing"),
        ("05b-empty-column.csv", 9, "line 2: the weight is missing"),
        ("06-binary-triple.txt", 0, "over spins; for bits, put a line '# vartype=BINARY'"),
    ],
)
def test_what_is_wrong_or_doubtful_is_named(arguments, code, message):
    assert message in run(f"qbsolv -i {arguments}", code=code).stderr


def test_the_advice_for_bits_works():
    report = solved_text("# vartype=BINARY\n" + Path("06-binary-triple.txt").read_text())
    assert (report["objective"], report["warnings"]) == (-1, "")


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("c c -1\nc d 2\nd d -3\n", ["c", "d"]),
        ("cat,cat,-1\ncat,7,2\n7,7,-3\n7,cat,0\n", ["cat", 7]),
        ("New York;New York;-1\nNew York;Rome;2,0\nRome;Rome;-3\n", ["New York", "Rome"]),
        (',u,v,bias\n0,"C#","C#",-1\n1,"C#",D,2\n2,D,D,-3\n', ["C#", "D"]),
        ("weight\tsource\ttarget\n-1\ta\ta\n2\ta\tb\n-3\tb\tb\n", ["a", "b"]),
        (",,0\nx[0],x[0],-1\nx[0],x[1],2\nx[1],x[1],-3\n", ["x[0]", "x[1]"]),
        ("(0, 0) (0, 0) -1\n(0, 0) (0, 1) 2\n(0, 1) (0, 1) -3\n", [[0, 0], [0, 1]]),
        ("key,value\n\"('a', 'a')\",-1\n\"('a', 'b')\",2\n\"('b', 'b')\",-3\n", ["a", "b"]),
        ("My problem\nu,v,bias,remark\na,a,-1,ok\na,b,2,\nb,b,-3,ok\n", ["a", "b"]),
        ("(0, 0) -1\n(0, 1) 2\n(1, 1) -3\n", None),
        ("coeff,i,j\n-1,0,0\n2,0,1\n-3,1,1\n", None),
        ("data row col\n-1 0 0\n2 0 1\n-3 1 1\n", None),
        ("sep=|\ni|j|w\n0|0|-1\n0|1|2\n1|1|-3\n", None),
        ("c size 2\nc a b\nc scale 1\nc x 5\n0 0 -1\n0 1 2\n1 1 -3\n", None),
        ("\ta\tb\na\t-1\t\nb\t2\t-3\n", ["a", "b"]),
        ("Q = np.array([[-1., 2.],\n  [0., -3.]], dtype=float32)\n", None),
        ('{"a,a": -1, "a,b": 2, "b,b": -3}', ["a", "b"]),
        ("{(0, 0): -1, (0, 1): 2, (1, 1): -3}, 0\n", None),
    ],
)
def test_other_files_of_those_kinds(text, labels):
    report = solved_text(text)
    assert (report["bits"], report["objective"], report.get("labels")) == ("01", -3, labels)


@pytest.mark.parametrize(
    ("text", "format_name", "labels"),
    [
        ("source,target\nNew York,Rome\nRome,Oslo\n", "edges", ["New York", "Rome", "Oslo"]),
        ("u v\nv w\n", "edges", ["u", "v", "w"]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "edges", [[0, 0], [0, 1], [1, 1]]),
        ("a b {'weight': 1}\nb c {\"weight\": 1}\n", "edges", ["a", "b", "c"]),
        ("{'a b': ['c'],\n 'c': ['a b',\n  'd'], 'd': []}\n", "adjlist", ["a b", "c", "d"]),
        ("b a, c\na\nc\n", "adjlist", ["b", "a", "c"]),
        ("x[0] x[1]\nx[1]: x[2]\n", "adjlist", ["x[0]", "x[1]", "x[2]"]),
        ("(0, 0): [(0, 1)]\n(0, 1): [(0, 0), (1, 1)]\n", "adjlist", [[0, 0], [0, 1], [1, 1]]),
        ("1 0,2\n0\n2\n", "adjlist", None),
    ],
)
def test_a_path_of_three_vertices(text, format_name, labels):
    report = solved_text(text, f"--format {format_name}")
    assert (report["objective"], len(report["bits"]), report.get("labels")) == (2, 3, labels)


@pytest.mark.parametrize(
    ("text", "flags", "code", "message"),
    [
        ("p qubo 0 1 1 0\n0 0 1\n0 0 #REF!\n", "", 9, "'#REF!'"),
        ("0,1,#####\n1,2,5\n", "--format edges", 9, "'#####'"),
        ("0 0 1\n0 O 2\n1 1 3\n", "", 9, "is not an entry"),
        ("a,a,1\na,b,\nb,b,2\n", "--format coo-spin", 9, "line 2: the weight is missing"),
        ("a,a,n/a\na,b,2\nb,b,2\n", "", 9, "line 1: the weight 'n/a'"),
        ('"(0, 0)",\n"(0, 1)",2\n', "", 9, "line 1: the weight is missing"),
        ("a,a,1\nnan,b,2\nb,b,2\n", "", 9, "line 2: the variable is missing"),
        ("0\t0\t1\n\t1\t-3\n", "--format coo-spin", 9, "line 2: the index is missing"),
        ("a,Room #1\na,b\n", "--format edges", 9, "double quotes"),
        ("a b 1\nb a 2\n", "--format edges", 9, "entry 'b' 'a' is given in both orders"),
        ("a b c\nb c\n", "--format edges", 9, "adjlist"),
        ("friend,foe\na,b\nb,c\n", "--format edges", 0, "if it is a heading"),
        ("cost,u,v\n5,0,1\n", "--format edges", 0, "'cost' is not used"),
        ("0: [(1, 5)]\n1: [(0, 5)]\n", "--format adjlist", 9, "no weights"),
        ("[[0, 0, -1], [0, 1, 2], [1, 1, -3]]", "", 9, "--format matrix"),
        ("[[1 2 ... 3]\n ...\n [4 5 ... 6]]", "", 9, "numpy.save"),
        ("[[1, 2], [3]]", "", 9, "row 2 has 1"),
        ("{(0, 1, 2): 1}", "", 9, "not a pair"),
        ("{(0, 1): 1}\n{(0, 1): 2}\n", "", 9, "line 2"),
    ],
)
def test_other_faults_and_doubts_of_those_kinds(text, flags, code, message):
    Path("file").write_text(text)
    assert message in run(f"qbsolv -i file {flags}", code=code).stderr


def test_many_comments_that_look_like_named_entries():
    comments = "".join(f"c x{k} {k}\n" for k in range(100))
    assert solved_text(comments + "0 0 -1\n0 1 2\n1 1 -3\n")["bits"] == "01"


def test_named_spins_with_fields():
    report = solved_text("a 1\nb 1\na b -1\n", "--format ising")
    assert (report["bits"], report["objective"], report["labels"]) == ("00", -3, ["a", "b"])
