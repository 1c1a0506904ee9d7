import pulp
import pytest
from host_problems import MODELS, SENSES, dot, hard_cover

import kiln_qubo
from kiln_qubo.pulp import Kiln

HAS_STATISTICS = hasattr(pulp, "LpSolveStats")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def status_of(answer):
    return answer.status if HAS_STATISTICS else answer


def problem_of(arrays):
    problem = pulp.LpProblem("random", pulp.LpMaximize if arrays.maximize else pulp.LpMinimize)
    x = [
        problem.add_variable(f"x{k}", lower, upper, "Continuous" if kind == "real" else "Integer")
        for k, (kind, lower, upper) in enumerate(arrays.variables())
    ]
    problem += dot(arrays.costs, x) + arrays.constant
    for row, sense, side in arrays.sides():
        problem += SENSES[sense](dot(row, x), side)
    return problem


def cover():
    rows, costs = hard_cover()
    problem = pulp.LpProblem("cover")
    x = [problem.add_variable(f"x{k}", cat="Binary") for k in range(len(costs))]
    problem += pulp.lpDot(costs, x)
    for row in rows:
        problem += pulp.lpSum(x[k] for k in row) >= 1
    return problem, x


@pytest.mark.parametrize("arrays", MODELS)
@pytest.mark.parametrize("mip", [True, False])
def test_the_optimum_is_that_of_highs(arrays, mip):
    ours, theirs = problem_of(arrays), problem_of(arrays)
    status = status_of(ours.solve(Kiln(mip=mip, msg=False)))
    assert status == status_of(theirs.solve(pulp.HiGHS(mip=mip, msg=False, gapRel=0)))
    if status == 1:
        assert ours.objective.value() == pytest.approx(theirs.objective.value(), abs=1e-5)
        assert ours.solverModel.energy == pytest.approx(ours.objective.value())
    else:
        assert all(variable.varValue is None for variable in ours.variables())


@pytest.mark.parametrize(
    "options, reason",
    [({"timeLimit": 0.3}, "TimeLimit"), ({"gapRel": 5}, "GapLimit"), ({"gapAbs": 1e6}, "GapLimit")],
)
def test_a_solution_without_a_proof_is_not_optimal(options, reason, capsys):
    problem, _ = cover()
    answer = problem.solve(pulp.getSolver("Kiln", seed=7, **options))
    assert problem.valid() and problem.solverModel.report["seed"] == 7
    assert "Kiln: feasible" in capsys.readouterr().out
    if HAS_STATISTICS:
        assert (answer.status.name, answer.has_solution) == (reason, True)
        assert answer.best_bound < answer.objective
    else:
        assert (answer, problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)


def test_a_proof_that_was_refuted_after_the_stop_is_not_optimal(monkeypatch):
    result = kiln_qubo.solve(cover()[0], timeout=0.2)
    assert result.status == "feasible"
    result.report["stop_reason"] = "optimal"
    monkeypatch.setattr("kiln_qubo._hosts.solve_quietly", lambda *_: result)
    assert status_of(cover()[0].solve(Kiln(msg=False))) != 1


def test_a_warm_start_is_used():
    problem, x = cover()
    for variable in x:
        variable.setInitialValue(1)
    problem.solve(Kiln(msg=False, warmStart=True, target=1e9))
    assert all(variable.varValue == 1 for variable in x)


def test_sets_conflicts_and_errors():
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x, y = (problem.add_variable(name, 0, 3) for name in "xy")
    problem += x + 2 * y
    if hasattr(problem, "add_sos_group"):
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "either", {x: 1, y: 2})
    else:
        problem.sos1["either"] = {x: 1, y: 2}
    problem.solve(Kiln(msg=False))
    assert (x.varValue, y.varValue) == (0, 3)
    problem += x + y >= 4, "demand"
    assert status_of(problem.solve(Kiln(msg=False))) == -1
    assert kiln_qubo.conflict(problem) == kiln_qubo.Conflict(["demand", "either"], {}, {"x": 3, "y": 3}, True)
    with pytest.raises(TypeError, match="no option 'maxNodes'"):
        Kiln(maxNodes=3)
