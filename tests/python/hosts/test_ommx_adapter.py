import itertools

import pytest
from host_problems import MODELS, SENSES, dot, hard_cover, hard_equations
from ommx.adapter import InfeasibleDetected, NoSolutionReturned, UnboundedDetected
from ommx.testing import DataType, SingleFeasibleLPGenerator
from ommx.v1 import DecisionVariable, Instance, Solution
from ommx_highs_adapter import OMMXHighsAdapter

import kiln_qubo
from kiln_qubo.ommx import Adapter


def instance_of(variables, objective, constraints, maximize=False):
    sense = Instance.MAXIMIZE if maximize else Instance.MINIMIZE
    return Instance.from_components(
        decision_variables=variables, objective=objective, constraints=constraints, sense=sense
    )


def objective_by(adapter, instance):
    try:
        solution = adapter.solve(instance)
    except InfeasibleDetected:
        return None
    assert solution.feasible and solution.optimality == Solution.OPTIMAL
    return solution.objective


@pytest.mark.parametrize("arrays", MODELS)
def test_the_optimum_is_that_of_highs(arrays):
    makers = {"real": DecisionVariable.continuous}
    x = [
        makers.get(kind, DecisionVariable.integer)(100 - 3 * k, lower=lower, upper=upper)
        for k, (kind, lower, upper) in enumerate(arrays.variables())
    ]
    rows = [SENSES[op](dot(row, x), side) for row, op, side in arrays.sides()]
    unused = DecisionVariable.integer(0, lower=2, upper=4)
    instance = instance_of([*x, unused], dot(arrays.costs, x) + arrays.constant, rows, arrays.maximize)
    assert objective_by(Adapter, instance) == pytest.approx(
        objective_by(OMMXHighsAdapter, instance), abs=1e-5
    )


@pytest.mark.parametrize("kind", [DataType.INT, DataType.FLOAT])
def test_ommxs_own_generator_gets_its_one_solution(kind):
    generator = SingleFeasibleLPGenerator(4, kind)
    state = Adapter.solve(generator.get_v1_instance()).state.entries
    assert state == pytest.approx(generator.get_v1_state().entries, abs=1e-5)


def test_samples_of_a_cubic_are_the_best_of_brute_force():
    def cost(x):
        return 3 * x[0] * x[1] * x[2] - 2 * x[0] * x[3] + x[1] - 4 * x[2] + 1

    x = [DecisionVariable.binary(k) for k in range(4)]
    samples = Adapter.sample(instance_of(x, cost(x), [x[0] * x[2] + x[3] <= 1], maximize=True), solutions=5)
    energies = [
        cost(each) for each in itertools.product([0, 1], repeat=4) if each[0] * each[2] + each[3] <= 1
    ]
    assert sorted(samples.objectives.values()) == sorted(energies)[-5:] and all(samples.feasible.values())


def test_each_ending_is_told_truly():
    rows, costs = hard_cover()
    x = [DecisionVariable.binary(k) for k in range(len(costs))]
    instance = instance_of(x, dot(costs, x), [sum(x[k] for k in row) >= 1 for row in rows])
    first = Adapter.solve(instance, timeout=0.3)
    assert first.feasible and first.optimality != Solution.OPTIMAL
    assert Adapter.solve(instance, start=first, target=1e9).state.entries == first.state.entries
    with pytest.raises(NoSolutionReturned):
        Adapter.solve(
            instance_of(x, 0, [dot(row, x[:60]) == side for row, side in hard_equations()]), timeout=0
        )
    y = DecisionVariable.integer(0, lower=0)
    with pytest.raises(UnboundedDetected):
        Adapter.solve(instance_of([y], y, [], maximize=True))
    assert kiln_qubo.conflict(instance_of([y], y, [(y <= -1).set_id(5)])) == kiln_qubo.Conflict(
        [5], {0: 0}, {}, True
    )
