"""Nothing false is claimed, on the models on which branch and cut in floating point goes wrong."""

import json
import sys
from pathlib import Path

import pytest
from helpers import BUILD, FAULTS, ROOT, SANITIZED, run, solved

sys.path.insert(0, str(ROOT / "tests/claims"))
import check_claims
import check_mixed_claims
import mixed_models
import random_models

# The objectives of the solutions in the .sol files, or from other solvers.
KNOWN = {
    "claim-aggregator": -10903,
    "claim-bound": 6505818006,
    "claim-free": 38592150192844,
    "claim-infeasible": -46711.258828645536,
    "claim-million": -1180575,
    "claim-no-bounds": -344,
    "claim-tiny-costs": 3.1232726e-05,
    "claim-wide": -91579062,
}


@pytest.mark.parametrize("name", sorted(KNOWN.keys() - {"claim-no-bounds"}))
def test_the_known_solutions_are_feasible(name):
    checked = run("qubo", "check", "-i", FAULTS / f"{name}.lp", "-s", FAULTS / f"{name}.sol").stdout
    objective, verdict = checked.splitlines()[-1].removeprefix("solution 1: objective ").split(", ")
    assert (float(objective), verdict) == (pytest.approx(KNOWN[name]), "feasible")


@pytest.mark.parametrize("setting", check_claims.SETTINGS)
@pytest.mark.parametrize("name", KNOWN)
def test_no_prover_cuts_off_a_known_solution(name, setting):
    flags = ["-t", 0.4, "--threads", 1, *check_claims.SETTINGS[setting]]
    _, report = solved("-i", FAULTS / f"{name}.lp", *flags, code=(0, 3))
    assert report["status"] != "infeasible"
    assert report["bound"] is None or report["bound"] <= KNOWN[name] + 1e-12 * abs(KNOWN[name])


@pytest.mark.parametrize("name", sorted(KNOWN.keys() - {"claim-aggregator"}))
def test_small_models_beyond_the_limits_of_trust_are_proved(name):
    _, report = solved("-i", FAULTS / f"{name}.lp", "--prove", "--threads", 2)
    assert (report["status"], report["objective"]) == ("optimal", pytest.approx(KNOWN[name], rel=1e-12))
    assert report["proof_confirmed"] is (True if report["proof_uses_lp"] else None)


@pytest.mark.parametrize("disabled", ["tree search", "tables"])
def test_a_huge_bound_that_stands_for_none_costs_no_proof(disabled):
    _, report = solved("-i", FAULTS / "proof-large-bound.lp", "--prove", "--disable", disabled)
    assert (report["status"], report["objective"]) == ("optimal", 13094)
    assert report["proof_confirmed"] or not report["proof_uses_lp"]


def test_linear_programming_narrows_what_the_rows_alone_leave_too_wide():
    pairs = range(30)
    objective = " + ".join(f"3 x{k} + 4 y{k}" for k in pairs)
    rows = [f"2 x{k} + 3 y{k} >= 90001\n x{k} - y{(k + 1) % 30} <= 5" for k in pairs]
    names = [f"x{k} y{k}" for k in pairs]
    Path("pairs.lp").write_text("\n".join(["min", objective, "st", *rows, "gen", *names, "end"]))
    least = min(3 * x + 4 * -((2 * x - 90001) // 3) for x in range(9))
    _, report = solved("-i", "pairs.lp", "--prove", "-t", 200, "--disable", "tree search")
    assert (report["status"], report["objective"]) == ("optimal", 30 * least)
    assert report["proved_by"] == "branch and cut"


@pytest.mark.parametrize("bound", ["2147483647", "inf"])
def test_a_cycle_of_precedences_is_proved_infeasible(bound):
    Path("cycle.lp").write_text((FAULTS / "proof-cycle.lp").read_text().replace("2147483647", bound))
    _, report = solved("-i", "cycle.lp", "--prove", "-t", 100, code=3)
    assert (report["status"], report["proof_uses_lp"]) == ("infeasible", False)


@pytest.mark.parametrize("flags", [[], ["--prove"]])
def test_a_ray_through_equations_is_found(flags):
    assert "is unbounded" in run("qbsolv", "-i", FAULTS / "proof-unbounded.lp", *flags, code=9).stderr


def test_a_search_that_runs_away_is_warned_of():
    result, report = solved("-i", FAULTS / "proof-unbounded.lp", "--disable", "mip", "--threads", 2)
    assert "may be unbounded" in result.stderr and "may be unbounded" in report["warnings"][0]


def test_rows_that_hold_where_all_variables_are_high_get_a_solution_at_once():
    size = 2000
    rows = [f"x{k} - x{k + 1} + 2 x{k + 2} >= {k * k % 51}" for k in range(size - 2)]
    names = [f"x{k}" for k in range(size)]
    Path("easy.lp").write_text("\n".join(["min", " + ".join(names), "st", *rows, "gen", *names, "end"]))
    _, report = solved("-i", "easy.lp", "-T", 1e6)
    assert (report["status"], report["found_by"]) == ("feasible", "greedy")


def test_random_models_get_no_false_claim():
    seeds = range(60 if SANITIZED else 250)
    faults, counts = check_claims.check(BUILD / "bin/qbsolv", seeds, seconds=0.25, uses_scip=False)
    assert not faults
    assert counts["tree search"] > 0 and counts["presolve"] > 0
    # The few runs under the sanitizers are too slow for it to come first in any.
    assert SANITIZED or counts["clause learning"] > 0


@pytest.mark.parametrize("setting", ["lns", "tree search"])
def test_tiny_costs_that_presolve_hides_in_larger_ones_still_count(setting):
    flags = ["--prove", "--threads", 1, "-t", 1, "-r", 15546, "--disable", setting]
    _, report = solved("-i", FAULTS / "claim-hidden-costs.lp", *flags)
    assert report["bound"] <= 11.66415255647498


def test_the_check_of_claims_can_fail():
    model = random_models.Model([1, 2], [(0, 5), (0, 5)], [random_models.Row({0: 1, 1: 1}, lower=3)])
    Path("model.lp").write_text(model.lp_text())
    _, report = solved("-i", "model.lp")
    known = model.best_of(model.all_points())
    assert known == 3 and check_claims.fault_in(report, model, known) is None
    for lie in {"bound": 4}, {"status": "infeasible"}, {"objective": 2}, {"values": {"x0": 0, "x1": 0}}:
        assert check_claims.fault_in(report | lie, model, known), json.dumps(lie)


def test_random_models_with_reals_and_logic_get_no_false_claim():
    seeds = range(50 if SANITIZED else 250)
    faults, counts = check_mixed_claims.check(BUILD / "bin/qbsolv", seeds, seconds=0.25, uses_scip=False)
    assert not faults
    assert counts["optimal by branch and cut"] > 0 and counts["optimal by presolve"] > 0


def test_the_check_of_claims_with_reals_can_fail():
    reals = [mixed_models.Variable(0, 4, False), mixed_models.Variable(1.5, 4, False, is_semi=True)]
    model = mixed_models.MixedModel(reals, [3, 2], rows=[mixed_models.Row({0: 1, 1: 1}, lower=1.25)])
    Path("model.lp").write_text(model.lp_text())
    _, report = solved("-i", "model.lp")
    known = mixed_models.exact_optimum(model)
    assert known == 3 and check_mixed_claims.fault_in(report, model, known) is None
    in_the_gap = {"values": {"x0": 0, "x1": 1.25}, "objective": 2.5}
    for lie in {"bound": 3.0001}, {"status": "infeasible"}, {"objective": 2}, in_the_gap:
        assert check_mixed_claims.fault_in(report | lie, model, known), json.dumps(lie)


@pytest.mark.parametrize("setting", check_mixed_claims.SETTINGS)
@pytest.mark.parametrize(
    ("name", "known"),
    [("rounded-real", -39321583353856), ("huge-cost", 0), ("steep-square", 501746125655.75)],
)
def test_no_prover_cuts_off_a_known_solution_with_reals(name, known, setting):
    flags = ["-t", 0.3, *check_mixed_claims.SETTINGS[setting]]
    _, report = solved("-i", FAULTS / f"claim-{name}.lp", *flags, code=(0, 3))
    assert report["status"] != "infeasible"
    assert report["bound"] is None or report["bound"] <= known + 1e-6 * abs(known)
