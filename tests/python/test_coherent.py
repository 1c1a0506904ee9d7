"""Coherent mode and the spectrum, against SciPy, closed forms and published effects."""

import xml.etree.ElementTree

import dimod
import numpy as np
import pytest
from exact_physics import (
    SCHEDULE,
    annealer_on_clique,
    evolved,
    hamiltonian,
    sampled,
    spins_of_settings,
    total_variation,
)

from kiln_qubo import EmulatedAnnealer, spectrum

H, J = [0.3, -0.2, 0.1], {(0, 1): -0.5, (1, 2): 0.7, (0, 2): 0.4}
# That of 10,000 reads over eight settings is about 0.008.
SAMPLING_ERROR = 0.02


@pytest.mark.parametrize(
    ("parameters", "terms_at"),
    [
        ({}, lambda t: {}),
        (
            {"h_gain_schedule": [(0, 3), (0.001, -3), (0.002, 0)]},
            lambda t: {"gain": np.interp(t, [0, 0.5, 1], [3, -3, 0])},
        ),
        ({"anneal_offsets": [0.2, 0, -0.15]}, lambda t: {"offsets": [0.2, 0, -0.15]}),
        ({"flux_biases": [3e-4, 0, -1e-4]}, lambda t: {"flux": [3e-4, 0, -1e-4]}),
    ],
)
def test_each_control_agrees_with_the_matrix_exponential(tmp_path, parameters, terms_at):
    annealer = annealer_on_clique(tmp_path, 3, mode="coherent", schedule=SCHEDULE)
    found = sampled(annealer, H, J, annealing_time=0.002, **parameters)
    assert total_variation(found, evolved(lambda t: hamiltonian(H, J, t, **terms_at(t)), 2)) < SAMPLING_ERROR
    if parameters:
        assert total_variation(found, evolved(lambda t: hamiltonian(H, J, t), 2)) > 2 * SAMPLING_ERROR


def test_a_reverse_anneal_starts_from_its_state(tmp_path):
    annealer = annealer_on_clique(tmp_path, 3, mode="coherent", schedule=SCHEDULE)
    found = sampled(
        annealer, H, J, anneal_schedule=[(0, 1), (0.001, 0.3), (0.002, 1)], initial_state=[1, -1, -1]
    )
    exact = evolved(lambda t: hamiltonian(H, J, np.interp(t, [0, 0.5, 1], [1, 0.3, 1])), 2, start=1)
    assert total_variation(found, exact) < SAMPLING_ERROR


@pytest.mark.parametrize("nanoseconds", [20, 100, 300])
def test_landau_and_zener(nanoseconds):
    """A bias sweeps through 0 against a constant A. Their formula gives the odds that the qubit stays."""
    a, b, gain = 0.2, 2, 10
    annealer = EmulatedAnnealer("chimera:1", mode="coherent", schedule=[(0, a, b), (1, a, b)], seed=1)
    length = nanoseconds / 1000
    found = sampled(
        annealer,
        [1],
        {},
        anneal_schedule=[(0, 1), (length, 1)],
        h_gain_schedule=[(0, -gain), (length, gain)],
        initial_state=[1],
    )
    gigahertz_per_nanosecond = 2 * b * gain / nanoseconds
    assert found[1] == pytest.approx(
        np.exp(-(np.pi**2) * a**2 / gigahertz_per_nanosecond), abs=SAMPLING_ERROR
    )


def ground_state_shares(folder, h, couplers, microseconds):
    annealer = annealer_on_clique(folder, len(h), mode="coherent")
    spins = spins_of_settings(len(h))
    energies = dimod.BQM(dict(enumerate(h)), couplers, 0, "SPIN").energies((spins, range(len(h))))
    found = sampled(annealer, h, couplers, annealing_time=microseconds)
    return {tuple(spins[k]): found[k] for k in np.flatnonzero(energies == energies.min())}


def test_a_slow_anneal_suppresses_one_pair_of_ground_states(tmp_path):
    """Matsuda, Nishimori and Katzgraber, New J. Phys. 11, 073021 (2009). Fair shares are a sixth."""
    couplers = {(0, 1): -1, (0, 2): -1, (1, 2): -1, (2, 3): -1, (2, 4): -1, (3, 4): -1, (0, 4): 1, (1, 3): 1}
    shares = ground_state_shares(tmp_path, [0] * 5, couplers, 0.5)
    assert len(shares) == 6
    for state, share in shares.items():
        assert share == (
            pytest.approx(0, abs=0.002) if len(set(state)) == 1 else pytest.approx(0.25, abs=0.02)
        )


def test_the_isolated_state_of_the_eight_qubit_signature_is_rare(tmp_path):
    """Boixo and others, Nat. Commun. 4, 2067 (2013). Thermal annealing favours that state."""
    couplers = {(k, (k + 1) % 4): -1 for k in range(4)} | {(k, k + 4): -1 for k in range(4)}
    shares = ground_state_shares(tmp_path, [-1] * 4 + [1] * 4, couplers, 0.02)
    isolated = shares.pop((-1,) * 8)
    assert len(shares) == 16 and sum(shares.values()) > 0.9
    assert isolated < 0.05 * np.mean(list(shares.values()))


def test_components_evolve_apart_and_a_large_one_is_refused():
    annealer = EmulatedAnnealer("chimera:4", mode="coherent", seed=1)
    samples = annealer.sample_ising(
        {}, {(q, q + 4): -1 for q in range(0, 128, 8)}, num_reads=50, answer_mode="raw"
    )
    spins = samples.record.sample
    assert (spins[:, 0::2] == spins[:, 1::2]).all() and len(samples.aggregate()) == 50
    assert 0 < samples.info["coherent_error"] <= 1e-3
    with pytest.raises(ValueError, match=r"128 qubits .* bytes of memory"):
        annealer.sample_ising({}, dict.fromkeys(annealer.edgelist, 1))


@pytest.mark.parametrize(
    ("h", "couplers", "gap_level"),
    [
        (np.sin(np.arange(8.0)), {(i, j): np.cos(i * j + 1.0) for i in range(8) for j in range(i)}, 1),
        # All the excited levels of free qubits are degenerate, and so are many of a ring.
        ([1] * 8, {}, 1),
        ([0] * 8, {(k, (k + 1) % 8): 1 for k in range(8)}, 2),
        (H, J, 2),
    ],
)
def test_the_spectrum_agrees_with_dense_diagonalisation(h, couplers, gap_level):
    def exact(s):
        return np.linalg.eigvalsh(hamiltonian(h, couplers, s))

    bqm = dimod.BQM(dict(enumerate(h)), couplers, 5, "SPIN")
    found = spectrum(bqm, levels=5, s=np.linspace(0, 1, 11), schedule=SCHEDULE)
    assert found.energies == pytest.approx(np.array([exact(s)[:5] for s in found.s]), abs=1e-7)
    gaps = [
        levels[gap_level] - levels[0]
        for levels in map(exact, found.s_of_minimum_gap + np.array([0, -1e-3, 1e-3]))
    ]
    assert found.gap_level == gap_level and found.minimum_gap == pytest.approx(gaps[0], abs=1e-7)
    assert gaps[0] == min(gaps) <= (found.energies[:, gap_level] - found.energies[:, 0]).min() + 1e-7
    assert xml.etree.ElementTree.fromstring(found.svg).tag.endswith("svg")


def test_a_spectrum_takes_a_qubo_and_names_what_is_wrong():
    # The bit x has the bias 1/2 as a spin. Advantage's schedule ends at B = 8.477.
    assert spectrum({(0, 0): 1}, s=1, schedule="pegasus").energies == pytest.approx(
        np.array([[-2.119, 2.119]]), abs=1e-3
    )
    for arguments, cause in [
        ({"s": [2]}, "s must be"),
        ({"levels": 0}, "levels"),
        ({"schedule": "fast"}, "'generic'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            spectrum({(0, 0): 1}, **arguments)
    with pytest.raises(ValueError, match="at most 20 qubits, and this problem has 21"):
        spectrum({(k, k): 1 for k in range(21)})
