"""Hardware mode's freeze-out, a device's controls in the Monte Carlo modes, and the clique sampler."""

import pickle

import dimod
import numpy as np
import pytest
from exact_physics import (
    SCHEDULE,
    annealer_on_clique,
    evolved,
    hamiltonian,
    sampled,
    thermal,
    total_variation,
)

from kiln_qubo import EmulatedAnnealer, EmulatedCliqueSampler

H, J = [0.3, -0.2, 0.1], {(0, 1): -0.5, (1, 2): 0.7, (0, 2): 0.4}
PAIR = {(0, 4): -1}


def test_a_lone_qubit_is_colder_after_a_slower_anneal():
    annealer = EmulatedAnnealer("pegasus:3", mode="hardware", seed=1)

    def beta(microseconds):
        h = dict.fromkeys(annealer.nodelist, 0.125)
        samples = annealer.sample_ising(
            h, {}, num_reads=256, annealing_time=microseconds, auto_scale=False, answer_mode="raw"
        )
        return -np.arctanh(samples.record.sample.mean()) / 0.125

    quick, usual, slow = map(beta, [0.5, 20, 100])
    assert quick < usual - 0.5 and usual < slow
    # D-Wave publishes a single-qubit temperature of 0.198 for Advantage_system4.
    assert 1 / usual == pytest.approx(0.198, rel=0.15)


@pytest.mark.parametrize(
    ("parameters", "terms"),
    [
        ({"h_gain_schedule": [(0, -2), (0.5, -2)]}, {"gain": -2}),
        ({"anneal_offsets": [0.1, 0, -0.2]}, {"offsets": [0.1, 0, -0.2]}),
        ({"flux_biases": [3e-4, 0, -1e-4]}, {"flux": [3e-4, 0, -1e-4]}),
    ],
)
def test_each_control_gives_the_thermal_state_of_its_hamiltonian(tmp_path, parameters, terms):
    """This schedule ends with a strong transverse field, so the reads are in equilibrium at s = 1."""
    schedule = [(0, 1.5, 0.5), (0.7, 2.5, 0.5), (1, 0.8, 1.5)]
    annealer = annealer_on_clique(
        tmp_path, 3, mode="hardware", schedule=schedule, temperature=15, slices=16, noise=0, precision=0
    )
    found = sampled(
        annealer, H, J, reads=6400, anneal_schedule=[(0, 1), (0.5, 1)], initial_state=[1, 1, 1], **parameters
    )
    assert total_variation(found, thermal(hamiltonian(H, J, 1, schedule=schedule, **terms), 15)) < 0.025
    assert total_variation(found, thermal(hamiltonian(H, J, 1, schedule=schedule), 15)) > 0.05


@pytest.mark.parametrize("mode", ["search", "hardware"])
def test_no_gain_is_no_field_and_a_large_flux_saturates(mode):
    annealer = EmulatedAnnealer("chimera:1", mode=mode, seed=1)

    def mean_spins(**parameters):
        samples = annealer.sample_ising(
            {0: 1}, PAIR, num_reads=400, annealing_time=2, answer_mode="raw", **parameters
        )
        return samples.record.sample.mean(axis=0)

    assert mean_spins() == pytest.approx([-1, -1], abs=0.02)
    assert mean_spins(h_gain_schedule=[(0, 0), (2, 0)]) == pytest.approx([0, 0], abs=0.2)
    assert mean_spins(flux_biases=[0.005] + [0] * 7, num_spin_reversal_transforms=4) == pytest.approx(
        [1, 1], abs=0.02
    )


def test_a_delayed_qubit_freezes_later():
    annealer = EmulatedAnnealer("pegasus:3", mode="hardware", seed=1)
    late = annealer.nodelist[::2]
    offsets = [-0.1 if q in late else 0.1 for q in range(annealer.properties["num_qubits"])]
    # The field is there only in the second half, when the advanced qubits have frozen.
    samples = annealer.sample_ising(
        dict.fromkeys(annealer.nodelist, 1),
        {},
        num_reads=32,
        annealing_time=2,
        anneal_offsets=offsets,
        h_gain_schedule=[(0, 0), (1, 0), (1.02, 1), (2, 1)],
        answer_mode="raw",
    )
    spins = samples.record.sample
    assert spins[:, 0::2].mean() < -0.98 and abs(spins[:, 1::2].mean()) < 0.1


def test_a_fast_anneal_is_coherent_where_it_fits_and_says_so_where_not():
    annealer = EmulatedAnnealer("pegasus:2", mode="hardware", seed=1)
    few = dict.fromkeys(annealer.edgelist[:3], -1)
    assert (
        annealer.sample_ising({}, few, fast_anneal=True, annealing_time=0.007).info["coherent_error"] < 1e-3
    )
    for couplers, time, cause in [
        (dict.fromkeys(annealer.edgelist, -1), 0.007, "40 qubits"),
        (few, 5, "not coherent"),
    ]:
        with pytest.warns(UserWarning, match=f"Monte Carlo.*{cause}"):
            assert (
                "coherent_error"
                not in annealer.sample_ising({}, couplers, fast_anneal=True, annealing_time=time).info
            )


def test_a_fast_anneal_agrees_with_the_matrix_exponential(tmp_path):
    found = sampled(
        annealer_on_clique(tmp_path, 3, schedule=SCHEDULE), [0] * 3, J, fast_anneal=True, annealing_time=0.005
    )
    assert total_variation(found, evolved(lambda t: hamiltonian([0] * 3, J, t), 5)) < 0.02


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"h_gain_schedule": [(0, 1), (10, 1)]}, "end with the anneal, at 20"),
        ({"h_gain_schedule": [(0, 5), (20, 1)]}, "from -4 to 4"),
        ({"h_gain_schedule": [(0, 0), (0.001, 1), (20, 1)]}, "at most 400"),
        ({"h_gain_schedule": [(k, 1) for k in range(21)]}, "from 2 to 20"),
        ({"h_gain_schedule": [(1, 1), (20, 1)]}, "rise from 0"),
        ({"h_gain_schedule": [1, 2]}, "h_gain_schedule must be a list"),
        ({"anneal_offsets": [0.1]}, "each of the 8 qubits"),
        ({"anneal_offsets": [0.7] * 8}, "from -0.6 to 0.5"),
        ({"flux_biases": [np.nan] * 8}, "flux bias"),
        ({"annealing_time": 0.007}, "from 0.5"),
        ({"fast_anneal": True, "annealing_time": 0.004}, "from 0.005"),
        ({"fast_anneal": True}, "every h"),
        ({"fast_anneal": True, "anneal_schedule": [(0, 0), (1, 0.5), (2, 1)]}, "straight"),
    ],
)
def test_the_limits_of_a_device_hold(parameters, cause):
    with pytest.raises(ValueError, match=cause):
        EmulatedAnnealer("chimera:1").sample_ising({0: 1}, PAIR, **parameters)


def test_a_pickle_from_before_the_third_mode_opens():
    annealer = EmulatedAnnealer("chimera:1", mode="hardware", seed=1)
    state = pickle.loads(pickle.dumps(annealer.__getstate__()))
    state["_controls"] = {"hardware_like": True}
    del state["_properties"]["anneal_offset_ranges"]
    opened = EmulatedAnnealer.__new__(EmulatedAnnealer)
    opened.__setstate__(state)
    assert opened.properties == annealer.properties and len(opened.properties["anneal_offset_ranges"]) == 8
    first, second = (
        each.sample_ising({0: 0.01, 1: 1}, {}, num_reads=40).record for each in (opened, annealer)
    )
    assert first.tobytes() == second.tobytes()


@pytest.mark.parametrize("mode", ["search", "hardware"])
def test_the_clique_sampler_takes_any_small_model(mode):
    sampler = pickle.loads(pickle.dumps(EmulatedCliqueSampler("chimera:3", mode=mode, seed=1)))
    dimod.testing.assert_sampler_api(sampler)
    bqm = (
        dimod.generators.ran_r(1, 8, seed=3)
        .relabel_variables(dict(enumerate("abcdefgh")))
        .change_vartype("BINARY", inplace=False)
    )
    samples = sampler.sample(bqm, num_reads=64, return_embedding=True)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert samples.first.energy == dimod.ExactSolver().sample(bqm).first.energy
    assert samples.info["embedding_context"]["embedding"] == sampler.clique("abcdefgh")
    assert sampler.largest_clique_size == len(sampler.largest_clique()) >= 12
    assert sampler.sample(dimod.BQM("SPIN"), num_reads=2).first.sample == {}
    with pytest.raises(ValueError, match="30 variables"):
        sampler.sample(dimod.generators.ran_r(1, 30))


def test_the_clique_sampler_takes_each_form_of_chain_strength():
    sampler, bqm = (
        EmulatedCliqueSampler("chimera:3", mode="hardware", seed=1),
        dimod.generators.ran_r(1, 8, seed=3),
    )

    def broken(strength):
        record = sampler.sample(bqm, strength, num_reads=64, annealing_time=1).record
        return np.average(record.chain_break_fraction, weights=record.num_occurrences)

    assert broken(0.1) > 0.4 and broken(lambda model, embedding: len(embedding)) == 0
    assert 0 < broken(dict.fromkeys(range(8), 8) | {3: 0}) <= 1 / 8
