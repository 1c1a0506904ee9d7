import os
import re
from pathlib import Path

import pytest
from helpers import BUILD, ROOT, run

QUESTION = "11 19 23 --modulus 30 --residue 5"


def from_the_build():
    run("cmake", "--install", BUILD, "--prefix", "prefix")
    return Path("prefix").resolve()


def from_the_package():
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "packages")
    [package] = Path("packages").glob("kiln_*.deb")
    dependencies = run("dpkg-deb", "--field", package, "Depends").stdout
    assert "libtbb" in dependencies and "mpi" not in dependencies
    assert run("dpkg-deb", "--info", package, "shlibs").stdout.startswith("libkiln 3 kiln (>= ")
    run("dpkg-deb", "--extract", package, "root")
    architecture = run("dpkg-architecture", "--query", "DEB_HOST_MULTIARCH").stdout.strip()
    assert list(Path("root").rglob("libkiln.so.3")) == [Path(f"root/usr/lib/{architecture}/libkiln.so.3")]
    assert "Apache-2.0" in Path("root/usr/share/doc/kiln/copyright").read_text()
    if (BUILD / "bin/qbsolv-mpi").exists():
        [with_mpi] = Path("packages").glob("kiln-mpi_*.deb")
        dependencies = run("dpkg-deb", "--field", with_mpi, "Depends").stdout
        assert all(name in dependencies for name in ("kiln (= ", "openmpi-bin", "libopenmpi", "libtbb"))
        assert "doc/kiln-mpi/copyright" in run("dpkg-deb", "--contents", with_mpi).stdout
    return Path("root/usr").resolve()


@pytest.mark.parametrize("install", [from_the_build, from_the_package])
def test_an_installation_works_on_its_own(install):
    prefix = install()
    environment = {**os.environ, "PATH": f"{prefix}/bin:/usr/bin:/bin"}
    pipe = f"frobenius qubo {QUESTION} | qbsolv -S 0 | frobenius decode {QUESTION}"
    assert run(pipe, env=environment).stdout.startswith("65\n")

    # A proof by branch and cut shows that it finds its own HiGHS.
    proof = run(
        "qbsolv -i three.qubo --prove --disable 'presolve,odd cycles,semidefinite programming'",
        env=environment,
    )
    assert "by branch and cut" in proof.stderr
    has_own_highs = "libhighs" not in run("ldd", prefix / "lib/kiln/kiln-highs").stdout
    assert (prefix / "share/doc/kiln/licences/HiGHS.txt").exists() == has_own_highs
    Path("clauses.cnf").write_text("p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n")
    others = "presolve,tree search,mip,odd cycles,semidefinite programming"
    proof = run(f"qbsolv -i clauses.cnf --prove --disable '{others}'", env=environment)
    assert "by clause learning" in proof.stderr
    assert (prefix / "share/doc/kiln/licences/libcadical-dev.txt").exists()
    notices = (prefix / "share/doc/kiln/copyright").read_text()
    assert all(name in notices for name in ("Eigen", "Highway", "JSON for Modern C++", "Boost", "CaDiCaL"))

    for page, word in (
        ("qbsolv", "outfile"),
        ("qubo", "embed"),
        ("qubo-sample", "slices"),
        ("frobenius", "modulus"),
    ):
        assert word in (prefix / f"share/man/man1/{page}.1").read_text()
    completion = f"source {prefix}/share/bash-completion/completions/qubo; COMP_WORDS=(qubo sample --sli)"
    completed = run(f"{completion}; COMP_CWORD=2; _kiln qubo --sli sample; echo $COMPREPLY", env=environment)
    assert completed.stdout == "--slices\n"
    formats = run(
        f"{completion}; COMP_CWORD=3; _kiln qubo co --format; echo ${{COMPREPLY[*]}}", env=environment
    )
    assert formats.stdout == "coo coo-spin\n"
    # The structs of earlier versions were smaller, so their binaries must not load this library.
    assert list(prefix.rglob("libkiln.so.3")) and not list(prefix.rglob("libkiln.so.[12]"))

    run("cmake", "-S", ROOT / "tools/examples", "-B", "outside", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "outside")
    assert run("outside/solve", "three.qubo").stdout == "001 -1.8\n"
    assert run("outside/solve_file", "three.qubo").stdout == "-1.8 optimal\n0 = 0\n1 = 0\n2 = 1\n"
    assert run("outside/constrained").stdout == "1869 optimal\n"


def test_a_program_built_with_the_first_header_of_this_binary_interface_runs():
    Path("kiln").mkdir()
    Path("kiln/kiln.hpp").write_text((ROOT / "tests/cli/released/kiln.hpp.txt").read_text())
    library = BUILD / "tools/library"
    for example, printed in ("solve", "001 -1.8\n"), ("constrained", "1869 optimal\n"):
        source = ROOT / f"tools/examples/{example}.cpp"
        run(
            "c++",
            "-std=c++17",
            "-I.",
            source,
            library / "libkiln.so.3",
            f"-Wl,-rpath,{library}",
            "-o",
            example,
        )
        assert run(f"./{example}", "three.qubo").stdout == printed


def test_the_structs_of_the_first_header_are_frozen():
    def code_of(path):
        return re.sub(r"//.*", "", path.read_text()).split()

    assert code_of(ROOT / "tools/library/kiln/kiln.hpp") == code_of(ROOT / "tests/cli/released/kiln.hpp.txt")
