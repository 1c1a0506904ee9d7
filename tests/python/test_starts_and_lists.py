"""Starts that are not quite solutions, lists of solutions that differ, and how a run shows its solutions."""

import itertools
import math
import pickle
from xml.etree import ElementTree

import dimod
import numpy as np
import pytest

from kiln_qubo import Model, Sampler, explain, solve


def knapsack(capacity=9, items="abcde"):
    model = Model(maximize=True)
    model.add_variables(list(items), "integer", upper=3)
    model.add_objective([3, 5, 4, 8, 1][: len(items)])
    model.add_rows([2, 3, 3, 5, 1][: len(items)], upper=capacity)
    return model


def as_started(problem, start, **options):
    """Any feasible start meets this target, and so is the answer."""
    is_maximum = getattr(problem, "maximize", False)
    result = solve(problem, start=start, target=-1e9 if is_maximum else 1e9, **options)
    assert result.report["found_by"] == "start"
    return result.sample


@pytest.mark.parametrize(
    "start", [{"e": 3, "d": 0}, [None, None, math.nan, 1e-7, 2.9999], np.ma.masked_equal([9, 9, 9, 0, 3], 9)]
)
def test_a_partial_start_gets_its_best_completion(start):
    assert as_started(knapsack(), start) == {"a": 0, "b": 2, "c": 0, "d": 0, "e": 3}


def test_partial_starts_of_qubos_spins_and_cases():
    assert as_started({("a", "b"): -1, ("b", "c"): 3, ("c", "c"): -1}, {"b": 0.99999}) == dict(a=1, b=1, c=0)
    ring = dimod.BQM({}, {(k, (k + 1) % 6): 1 for k in range(6)}, 0, "SPIN")
    for spin in -1, 1:
        assert as_started(ring, {0: spin}) == {k: spin * (-1) ** k for k in range(6)}
    dqm = dimod.DQM()
    for label in "uv":
        dqm.add_variable(3, label)
    dqm.set_quadratic("u", "v", {(0, 0): -5, (1, 2): -1})
    assert as_started(dqm, {"u": 1.00001}) == {"u": 1, "v": 2}


def test_what_is_dropped_gets_a_warning():
    with pytest.warns(UserWarning, match="no variable 'old', 7, so that is dropped"):
        assert as_started(knapsack(), {"old": 1, "c": 3, 7: 0})["c"] == 3
    with pytest.warns(UserWarning, match="a cannot have the value 0.5, so that is dropped .* with 1 more"):
        assert as_started(knapsack(), {"a": 0.5, "b": 4, "c": 2}) == dict(a=0, b=1, c=2, d=0, e=0)
    with pytest.raises(ValueError, match="must be numbers"):
        solve(knapsack(), start={"a": "1"})


def test_an_earlier_result_serves_a_model_that_has_changed():
    earlier = solve(knapsack(items="abcd"))
    assert as_started(knapsack(10), earlier) == earlier.sample | {"e": 1}
    repaired = solve(knapsack(5), start=earlier, prove=True)
    assert (repaired.status, repaired.energy) == ("optimal", 8)


def check_greedy(listed, feasible, distance, counted=slice(None)):
    """Each must be the best of those that are far enough from all before it, and none may be left."""
    for solution in listed:
        assert solution.energy == pytest.approx(min(energy for energy, _ in feasible))
        assert any((x == solution.bits).all() for _, x in feasible)
        feasible = [(e, x) for e, x in feasible if (x != solution.bits)[counted].sum() >= distance]
    return feasible


@pytest.mark.filterwarnings("ignore:the list has")
@pytest.mark.parametrize("seed", range(4))
def test_distant_solutions_are_those_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(9, 9))
    points = map(np.array, itertools.product([0, 1], repeat=9))
    listed = solve(matrix, solutions=6, distance=seed + 2, prove=True).solutions
    left = check_greedy(listed, [(x @ matrix @ x, x) for x in points], seed + 2)
    assert len(listed) == 6 or not left

    # The first has no bounds of its own, and the last is slack.
    model, costs = Model(), np.append(rng.normal(size=4), 0)
    model.add_variables(
        5, ["integer", "integer", "spin", "binary", "integer"], [-np.inf, -1, -1, 0, 0], [None, 2, 1, 1, 20]
    )
    model.add_objective(costs)
    model.add_rows([[1, 0, 0, 0, 0], [1, 2, 1, 3, 1]], [-2, 4], [2, 4])
    points = map(np.array, itertools.product(range(-2, 3), range(-1, 3), [-1, 1], [0, 1], range(21)))
    feasible = [(costs @ x, x) for x in points if x @ [1, 2, 1, 3, 1] == 4]
    listed = solve(model, solutions=5, distance=2 + seed % 2, prove=True).solutions
    left = check_greedy(listed, feasible, 2 + seed % 2, slice(4))
    assert len(listed) == 5 or not left


def test_the_slack_bits_of_a_qubo_do_not_count():
    cqm = dimod.generators.random_knapsack(14, seed=3)
    bqm, _ = dimod.cqm_to_bqm(cqm, lagrange_multiplier=200)
    samples = Sampler().sample(bqm, solutions=5, distance=4, seed=1)
    items = [[sample[v] for v in cqm.variables] for sample in samples]
    assert len(items) == 5 and all(
        cqm.check_feasible({v: sample[v] for v in cqm.variables}) for sample in samples
    )
    assert all(np.not_equal(a, b).sum() >= 4 for a, b in itertools.combinations(items, 2))
    with pytest.raises(ValueError, match="one read"):
        Sampler().sample(bqm, num_reads=2, distance=4)


def test_a_short_list_says_why():
    with pytest.warns(UserWarning, match="2 of 3 solutions, since no other is at a distance of 2"):
        assert len(solve({(0, 1): -1, (0, 0): 3}, solutions=3, distance=2).solutions) == 2


def test_progress_carries_the_solution():
    bqm = dimod.generators.ran_r(3, 34, seed=1).relabel_variables({0: "p", 7: "q"}, inplace=False)
    cqm = dimod.generators.random_knapsack(20, seed=1)
    for call, energy_of in [
        (lambda see: solve(bqm, progress=see), bqm.energy),
        (lambda see: Sampler().sample(bqm, progress=see), bqm.energy),
        (lambda see: solve(cqm, progress=see), cqm.objective.energy),
        (lambda see: Sampler().sample_cqm(cqm, progress=see), cqm.objective.energy),
    ]:
        seen = []
        call(seen.append)
        assert seen and all(energy_of(each.sample) == each.energy == each.solution.energy for each in seen)


def test_a_result_shows_itself_with_its_plot_and_keeps_text_as_text():
    labels = ["<script>&", *range(59)]
    result = pickle.loads(pickle.dumps(solve({(v, v): -1 if k < 25 else 1 for k, v in enumerate(labels)})))
    page = ElementTree.fromstring(result._repr_html_())
    texts = list(page.itertext())
    assert {"<script>&", "optimal", "-25", "5 more are in sample, and 35 are 0."} <= set(texts)
    assert page.find(".//{http://www.w3.org/2000/svg}path") is not None


def test_a_result_that_an_earlier_release_has_pickled_still_opens():
    result = solve({("a", "a"): -1})
    del vars(result)["svg"]
    old = pickle.loads(pickle.dumps(result, protocol=0).replace(b"kiln_qubo._solution", b"kiln_qubo._solve"))
    assert (old.sample, old.solutions[0].energy, old.svg) == ({"a": 1}, -1, None)
    assert "optimal" in old._repr_html_()


def test_warnings_point_at_the_callers_line(tmp_path):
    path = tmp_path / "twice.qubo"
    path.write_text("p qubo 0 2 1 1\n0 0 1\n0 1 2\n0 1 3\n")
    for call in explain, solve, lambda _: solve(knapsack(), start={"old": 1}):
        with pytest.warns(UserWarning) as seen:
            call(path)
        assert {each.filename for each in seen} == {__file__}
