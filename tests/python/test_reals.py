import itertools

import dimod
import numpy as np
import pytest

import kiln_qubo
from kiln_qubo import LeapHybridCQMSampler, Sampler

LENGTHS = [4.5, 7.25, 5.125, 3.0, 6.5]
LEAST_SPAN = min(
    max(load := np.dot(bits, LENGTHS), sum(LENGTHS) - load) for bits in itertools.product((0, 1), repeat=5)
)


def two_machines():
    span = dimod.Real("span")
    load = sum(length * dimod.Binary(k) for k, length in enumerate(LENGTHS))
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(span)
    cqm.add_constraint(load - span <= 0)
    cqm.add_constraint(load + span >= sum(LENGTHS))
    return cqm


@pytest.mark.parametrize("sampler", [Sampler, LeapHybridCQMSampler])
def test_dimod_agrees_with_every_row(sampler):
    cqm = two_machines()
    samples = sampler().sample_cqm(cqm, seed=1)
    assert (samples.first.energy, samples.info["status"][0]) == (LEAST_SPAN, "optimal")
    assert samples.first.sample["span"] == LEAST_SPAN
    assert all(cqm.check_feasible(sample) for sample in samples.samples())
    assert cqm.objective.energies(samples).tolist() == samples.record.energy.tolist()


def test_solve_takes_a_start_and_a_gap():
    start = {"span": 30.5, **dict.fromkeys(range(5), 0)}
    assert kiln_qubo.solve(two_machines(), start=start, target=31).sample == start
    result = kiln_qubo.solve(two_machines(), gap=0.5)
    assert result.energy - result.bound <= 0.5 * result.energy
    with pytest.raises(ValueError, match="gap"):
        kiln_qubo.solve(two_machines(), gap=-1)


def test_a_gap_ends_the_proof_of_a_qubo():
    weights = np.random.default_rng(1).integers(-50, 50, (150, 150))
    result = kiln_qubo.solve(weights, gap=0.5, threads=2)
    assert result.report["stop_reason"] == "gap"
    assert 0 < result.energy - result.bound <= -0.5 * result.energy


def test_reals_beside_spins_products_and_soft_rows():
    x, y = dimod.Real("x", upper_bound=4), dimod.Real("y", upper_bound=4)
    s, t = dimod.Spins("st")
    n = dimod.Integer("n", lower_bound=3, upper_bound=4)
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-2 * x - y + s * n + 0.5 * s * t)
    cqm.add_constraint(x + y + 2 * s * t <= 3.5)
    cqm.add_constraint(x - y + n <= 4, weight=0.75)
    grid = np.arange(0, 4.1, 0.25)
    points = list(itertools.product(grid, grid, (-1, 1), (-1, 1), (3, 4)))
    every = dimod.SampleSet.from_samples_cqm((points, list("xystn")), cqm).filter(lambda row: row.is_feasible)
    samples = Sampler().sample_cqm(cqm, seed=1, prove=True)
    assert (samples.first.energy, samples.info["status"][0]) == (pytest.approx(every.first.energy), "optimal")
