"""The stand-ins for Leap's hybrid solvers, and the models that are no QUBOs."""

import itertools
import json
import pickle
import random
import unittest

import dimod
import numpy as np
import pytest
from problems import random_qubo

import kiln_qubo
from kiln_qubo import LeapHybridCQMSampler, LeapHybridDQMSampler, LeapHybridSampler, Sampler, solve


def random_dqm(seed, cases=(3, 1, 4, 2, 5)):
    generator = np.random.default_rng(seed)
    dqm = dimod.DQM()
    for k, count in enumerate(cases):
        dqm.set_linear(dqm.add_variable(count, label=("v", -k)), generator.integers(-9, 9, count))
    for u, v in itertools.combinations(dqm.variables, 2):
        dqm.set_quadratic(u, v, generator.integers(-9, 9, (dqm.num_cases(u), dqm.num_cases(v))))
    dqm.offset = 2.5
    return dqm


def random_polynomial(seed, vartype):
    generator = random.Random(seed)
    terms = {
        tuple(generator.sample("abcdefghi", generator.randrange(6))): generator.randint(-9, 9)
        for _ in range(30)
    }
    return dimod.BinaryPolynomial(terms, vartype)


def knapsack():
    cqm = dimod.CQM()
    items = list(dimod.Binaries("abcde"))
    cqm.set_objective(-sum(value * x for value, x in zip((5, 7, 3, 9, 4), items, strict=True)))
    cqm.add_constraint(
        sum(size * x for size, x in zip((2, 4, 1, 5, 3), items, strict=True)) <= 8, label="room"
    )
    return cqm


@dimod.testing.load_sampler_bqm_tests(LeapHybridSampler)
class TestByDimod(unittest.TestCase):
    def test_interfaces(self):
        for kind in LeapHybridSampler, LeapHybridCQMSampler, LeapHybridDQMSampler:
            dimod.testing.assert_sampler_api(kind())


@pytest.mark.parametrize(
    ("kind", "call", "model"),
    [
        (LeapHybridSampler, "sample", dimod.BQM.from_qubo(random_qubo(30))),
        (LeapHybridCQMSampler, "sample_cqm", knapsack()),
        (LeapHybridDQMSampler, "sample_dqm", random_dqm(0)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_program_for_leap_finds_all_that_it_reads(kind, call, model):
    for sampler, rows in (kind(profile="work", solver={"name": "x"}), 10), (Sampler(token="t"), 1):
        with sampler:
            assert sampler.solver.name.startswith("Kiln") and sampler.properties["category"] == "hybrid"
            assert sampler.min_time_limit(model) == 5 and {"time_limit", "label"} <= set(sampler.parameters)
            samples = getattr(sampler, call)(model, 2, label="mine")
        samples.resolve()
        assert rows == 1 or 200 * max(samples.first.sample.values()) >= 200
        assert len(samples.aggregate()) == len(samples) == len(samples.info["status"]) == rows
        assert list(samples.record.energy) == sorted(samples.record.energy)
        assert samples.wait_id() == samples.info["problem_id"] and samples.info["problem_label"] == "mine"
        assert samples.info["run_time"] > 0 == samples.info["qpu_access_time"]
    assert (
        kind.default_solver["supported_problem_types__contains"]
        in kind().properties["supported_problem_types"]
    )
    assert kiln_qubo.LeapHybridBQMSampler is LeapHybridSampler


def test_calls_with_one_seed_are_equal_and_are_stored_without_kiln():
    bqm = dimod.BQM.from_qubo(random_qubo(8))
    first, second = (Sampler().sample(bqm, seed=1) for _ in range(2))
    assert first == second != Sampler().sample(bqm, seed=1, label="other")
    assert first.info["problem_id"] != second.info["problem_id"] and b"kiln" not in pickle.dumps(first)
    assert dimod.SampleSet.from_serializable(json.loads(json.dumps(first.to_serializable()))) == first


def test_the_rows_of_a_cqm_are_its_best_feasible_ones_as_floats():
    samples = LeapHybridCQMSampler().sample_cqm(knapsack())
    exact = dimod.ExactCQMSolver().sample_cqm(knapsack()).filter(lambda row: row.is_feasible)
    assert list(samples.record.energy) == sorted(exact.record.energy)[:10]
    assert samples.record.sample.dtype == float and samples.record.is_satisfied.all()
    dimod.testing.assert_sampleset_energies_cqm(samples, knapsack())
    optimal = [energy == exact.first.energy for energy in samples.record.energy]
    assert samples.info["proved_optimal"] == optimal and set(samples.info["bound"]) == {exact.first.energy}


def test_an_infeasible_cqm_still_gives_a_row():
    cqm = knapsack()
    cqm.add_constraint(sum(dimod.Binaries("abcde")) >= 5, label="all")
    samples = LeapHybridCQMSampler().sample_cqm(cqm)
    assert not samples.first.is_feasible and not all(samples.first.is_satisfied)


def test_an_infeasible_answer_keeps_the_discrete_rows():
    cqm = dimod.CQM()
    for job in range(3):
        cqm.add_discrete([(job, 0), (job, 1)])
    for machine in range(2):
        cqm.add_constraint(sum(50 * dimod.Binary((job, machine)) for job in range(3)) <= 60)
    samples = LeapHybridCQMSampler().sample_cqm(cqm, 50)
    assert list(samples.first.is_satisfied[:3]) == [True] * 3 and sum(samples.first.is_satisfied) == 4
    assert samples.info["status"] == ["infeasible"] and not samples.first.is_feasible


@pytest.mark.parametrize("seed", range(5))
def test_a_dqm_against_brute_force(seed):
    dqm = random_dqm(seed)
    cases = list(itertools.product(*(range(dqm.num_cases(v)) for v in dqm.variables)))
    energies = dqm.energies((cases, dqm.variables))
    samples = LeapHybridDQMSampler().sample_dqm(dqm, compress=True)
    dimod.testing.assert_sampleset_energies_dqm(samples, dqm)
    assert list(samples.record.energy) == sorted(energies)[:10]
    for maximize, best in (False, min(energies)), (True, max(energies)):
        result = solve(dqm, maximize=maximize)
        assert result.energy == dqm.energy(result.sample) == best


def test_a_dqm_has_a_case_for_each_variable_however_short_the_time():
    dqm = random_dqm(1, [6] * 40)
    samples = Sampler().sample_dqm(dqm, 0, num_reads=2)
    dimod.testing.assert_sampleset_energies_dqm(samples, dqm)
    with pytest.raises(ValueError, match="the case 6"):
        solve(dqm, start=[6] * 40)


def test_cases_with_names_and_empty_models():
    dqm = dimod.CaseLabelDQM()
    dqm.add_variable(["red", "green"], label="door", shared_labels=True)
    dqm.set_linear_case("door", "green", -1)
    assert dqm.map_sample(Sampler().sample_dqm(dqm).first.sample) == {"door": "green"}
    assert LeapHybridDQMSampler().sample_dqm(dimod.DQM()).first.energy == 0
    assert Sampler().sample_hubo({(): 3}).first.energy == 3


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize("seed", range(4))
def test_a_polynomial_against_brute_force(seed, vartype):
    polynomial = random_polynomial(seed, vartype)
    exact = dimod.ExactPolySolver().sample_poly(polynomial).record.energy
    samples = Sampler().sample_poly(polynomial, solutions=3)
    assert samples.vartype is polynomial.vartype and list(samples.record.energy) == sorted(exact)[:3]
    assert list(polynomial.energies(samples)) == list(samples.record.energy)
    result = solve(polynomial, maximize=True)
    assert result.energy == polynomial.energy(result.sample) == max(exact) and set(result.bits) <= {0, 1}


def test_hubo_and_hising():
    assert Sampler().sample_hubo({("a", "b", "c"): -2, ("a",): 1}).first.sample == dict.fromkeys("abc", 1)
    assert Sampler().sample_hising({"a": 1, "b": 1}, {("a", "b", "c"): 3}).first.energy == -5


def test_solve_takes_a_cqm():
    result = solve(knapsack(), prove=True)
    assert (result.energy, result.status, result.report["broken_rows"]) == (-17, "optimal", [])
    assert knapsack().check_feasible(result.sample)
