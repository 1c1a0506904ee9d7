import random
import resource
import subprocess
import sys

import dimod
import numpy as np
import pytest

from kiln_qubo import Sampler

X, Y = dimod.Binaries("xy")


def model(objective, *comparisons):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(objective)
    for comparison in comparisons:
        cqm.add_constraint(comparison)
    return cqm


def answer(cqm, **options):
    samples = Sampler().sample_cqm(cqm, seed=1, **options)
    return samples.first.energy, samples.info["status"][0]


def test_a_row_that_is_tight_to_its_last_digit():
    assert answer(model(-X - Y, 0.1234567 * X + 0.7654321 * Y <= 0.8888888)) == (-2, "optimal")


def test_a_big_m_row():
    q = dimod.Integer("q", upper_bound=1000)
    assert answer(model(10 * X - q, 3.141593 * q - 100000 * X <= 0, q <= 900)) == (-890, "optimal")


def test_an_infeasible_model_is_called_so():
    samples = Sampler().sample_cqm(model(X + Y, X + Y == 1, X - Y == 0), target=5)
    assert not samples.first.is_feasible and sum(samples.first.is_satisfied) == 1
    assert {key: samples.info[key] for key in ("status", "bound", "proved_optimal", "stop_reason")} == {
        "status": ["infeasible"],
        "bound": [None],
        "proved_optimal": [False],
        "stop_reason": ["infeasible"],
    }


def test_integers_without_bounds():
    a, b = dimod.Integers("ab")
    assert answer(model(-7 * a - 9 * b, 3 * a + 4 * b <= 801, a + 2 * b <= 400)) == (-1869, "optimal")
    with pytest.raises(ValueError, match="unbounded.*'b' rises"):
        answer(model(7 * a - 9 * b, a + b >= 3))


def test_equations_over_wide_integers():
    a, b, c, d = (dimod.Integer(name, upper_bound=10**6) for name in "abcd")
    cqm = model(
        5 * a + 19 * b + 28 * c + 26 * d,
        5 * a + 17 * b + 8 * c + 32 * d == 19700510,
        29 * a + 31 * b + 25 * c + 14 * d == 16284668,
    )
    assert answer(cqm) == (16275128, "optimal")


def test_whole_rows_hold_exactly_and_others_within_dimods_tolerance():
    assert answer(model(-X - Y, 10**7 * X + Y <= 10**7)) == (-1, "optimal")
    cqm = model(-X - Y, 1000.5 * X + 0.0009 * Y <= 1000.5)
    assert answer(cqm) == (-2, "optimal") and cqm.check_feasible({"x": 1, "y": 1})
    assert answer(model(-X - Y, 1e-7 * X + 1e-7 * Y <= 0)) == (0, "optimal")


def random_cqm(rng):
    bits = [dimod.Binary("a"), dimod.Binary(("b", 1)), dimod.Binary(3), dimod.Spin("s")]
    variables = [
        *bits,
        dimod.Integer("i", lower_bound=-2, upper_bound=3),
        dimod.Integer("j", lower_bound=1, upper_bound=5),
    ]

    def polynomial(coefficient, terms, products=0, among=variables):
        total = dimod.quicksum(coefficient() * v for v in rng.sample(among, terms))
        for _ in range(products):
            total += coefficient() * rng.choice(among) * rng.choice(among)
        return total

    def wide():
        return rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 3)

    cqm = model(polynomial(lambda: rng.uniform(-5, 5), 6, 4) + 3)
    cqm.add_constraint(polynomial(wide, 4, rng.randint(0, 2)) + 1 <= rng.uniform(-2, 4))
    cqm.add_constraint(polynomial(lambda: rng.randint(-9, 9) / 10, 3) >= rng.randint(-9, 3) / 10)
    if rng.random() < 0.5:
        cqm.add_constraint(polynomial(lambda: rng.choice([-1, 1, 2]), 3, 1) == rng.randint(0, 2))
    if rng.random() < 0.5:
        cqm.add_constraint(polynomial(wide, 3, 1) >= 1, weight=rng.uniform(0.1, 3))
        cqm.add_constraint(
            polynomial(lambda: rng.uniform(-2, 2), 3, among=bits) == 1, weight=2, penalty="quadratic"
        )
    return cqm


def test_constrained_models_match_brute_force():
    rng = random.Random(1)
    solvable = 0
    for seed in range(200):
        cqm = random_cqm(rng)
        exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
        samples = Sampler().sample_cqm(cqm, seed=seed)
        by_dimod = dimod.SampleSet.from_samples_cqm(samples, cqm, sort_labels=False)
        assert samples.record.dtype == by_dimod.record.dtype
        assert (samples.record.is_satisfied == by_dimod.record.is_satisfied).all()
        assert samples.first.energy == pytest.approx(by_dimod.first.energy)
        assert samples.first.is_feasible == (len(exact) > 0)
        assert samples.info["status"] == ["optimal" if exact else "infeasible"]
        if exact:
            assert samples.first.energy == samples.info["bound"][0] == pytest.approx(exact.first.energy)
            solvable += 1
    assert 100 < solvable < 200


def knapsack(weights, worths, capacity):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_variables("BINARY", len(weights))
    cqm.set_objective((k, -worth) for k, worth in enumerate(worths))
    cqm.add_constraint_from_iterable(enumerate(weights), "<=", capacity, label="weight")
    return cqm


def test_a_knapsack_matches_dynamic_programming():
    weights, worths = np.random.default_rng(2).integers(10, 90, (2, 160))
    best = np.zeros(1001)
    for weight, worth in zip(weights, worths, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + worth)
    cqm = knapsack(weights, worths, 1000)
    assert answer(cqm) == (-best[-1], "optimal")
    samples = Sampler().sample_cqm(cqm, target=-best[-1], time_limit=60)
    assert samples.first.energy == -best[-1] and samples.info["stop_reason"] == ["target"]
    assert samples.info["constraint_labels"] == ["weight"] and samples.first.is_feasible
    assert Sampler().sample_cqm(cqm, initial_states=samples, target=-best[-1]).info["found_by"] == ["start"]


@pytest.mark.parametrize("items", [9000, 50_000])
def test_a_large_knapsack_is_near_its_linear_bound_even_without_time(items):
    weights, worths = np.random.default_rng(3).integers(1, 1000, (2, items))
    capacity = weights.sum() // 2
    order = np.argsort(weights / worths)
    linear_bound = np.interp(capacity, np.cumsum(weights[order]), np.cumsum(worths[order]))
    for time_limit in (0, 0.2):
        best = Sampler().sample_cqm(knapsack(weights, worths, capacity), time_limit=time_limit).first
        assert best.is_feasible and -linear_bound <= best.energy < -0.999 * linear_bound


def test_many_separate_knapsacks_in_one_qubo_share_a_limit_on_memory():
    # Each knapsack's table would take 20 MB if it were kept.
    script = """
import numpy as np, scipy.sparse, kiln_qubo
def knapsack(rng):
    weights = np.concatenate([rng.integers(20_000, 40_000, 60), 2 ** np.arange(20)]).astype(float)
    values = [*rng.integers(1, 50, 60), *[0] * 20]
    return np.outer(weights, weights) * 64 - np.diag(128 * (2**20 - 1) * weights + values)
Q = scipy.sparse.block_diag([knapsack(np.random.default_rng(k)) for k in range(60)])
report = kiln_qubo.solve(Q, repeats=0, threads=1).report
assert report["constraints"] == 60 and report["broken_constraints"] == 0
"""
    limit = (500 * 2**20,) * 2
    subprocess.run(
        [sys.executable, "-c", "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'" + script],
        check=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, limit),
    )


def test_a_target_is_met_only_in_truth_and_a_seed_repeats():
    rng = np.random.default_rng(4)
    bits = list(dimod.Binaries(range(120)))
    cqm = model(dimod.quicksum(rng.uniform(-1, 0) * a * b for a, b in zip(bits, bits[7:], strict=False)))
    for _ in range(5):
        cqm.add_constraint_from_iterable(enumerate(rng.uniform(0, 1, 120)), "<=", 10 * np.pi)
    first, again = (Sampler().sample_cqm(cqm, seed=5, num_repeats=5, time_limit=100) for _ in range(2))
    assert (first.record.sample == again.record.sample).all()
    for target in (first.first.energy + 1, first.first.energy - 20):
        samples = Sampler().sample_cqm(cqm, seed=5, target=target, time_limit=0.5)
        assert (samples.info["stop_reason"] == ["target"]) == (samples.first.energy <= target)
        assert cqm.check_feasible(samples.first.sample)


def test_feasible_samples_come_first():
    cqm = model(dimod.quicksum(dimod.Binary(k) for k in range(40)))
    cqm.add_constraint_from_iterable([(k, 1) for k in range(40)], "==", 20)
    states = ([[0] * 40, [0, 1] * 20], range(40))
    samples = Sampler().sample_cqm(cqm, initial_states=states, time_limit=0)
    assert samples.first.is_feasible and samples.record.is_feasible[0]
    assert Sampler().sample_cqm(cqm, target=1e9).first.is_feasible


def test_a_model_without_variables():
    assert answer(dimod.ConstrainedQuadraticModel(), num_reads=2) == (0, "optimal")


@pytest.mark.parametrize(
    ("comparison", "options", "cause"),
    [
        (dimod.Real("r") + X <= 1, {"initial_states": {"r": -1.5, "x": 0}}, "'r' cannot have the value -1.5"),
        (np.nan * X <= 1, {}, "constraint 'mine'.*NaN"),
        (dimod.Binary("x") <= np.nan, {}, "constraint 'mine'.*NaN"),
        (dimod.Integer("n", upper_bound=3) <= 2, {"initial_states": {"n": 4}}, "initial state.*'n'.*4"),
        (dimod.Integer("n") <= 2, {"initial_states": {"n": 0.5}}, "initial state.*'n'.*0.5"),
        (X <= 1, {"initial_states": {"x": -1}}, "initial state.*'x'.*-1"),
    ],
)
def test_what_it_cannot_take_is_named(comparison, options, cause):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(comparison, label="mine")
    with pytest.raises(ValueError, match=cause):
        Sampler().sample_cqm(cqm, **options)
