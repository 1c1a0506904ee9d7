"""The annealer's Hamiltonian as a dense matrix, written from D-Wave's manual and not from the engine."""

import numpy as np
import scipy.linalg

from kiln_qubo import EmulatedAnnealer

# s, A and B.
SCHEDULE = [(0, 6, 0.3), (0.3, 1.2, 1.4), (0.6, 0.05, 4), (1, 0, 8)]
GIGAHERTZ_PER_MILLIKELVIN = 0.020836619
# Ocean's h_to_fluxbias(1) for Advantage, at the B in GHz where it holds.
FLUX_OF_UNIT_BIAS, B_OF_THAT_FLUX = -0.0004213226873001283, 1.391


def spins_of_settings(qubits):
    return 2 * (np.arange(2**qubits)[:, None] >> np.arange(qubits) & 1) - 1


def hamiltonian(h, J, s, gain=1, offsets=0, flux=0, schedule=SCHEDULE):
    """In GHz. Without a column for the control bias, an offset shifts s."""
    spins = spins_of_settings(len(h))
    knots, *curves = np.transpose(schedule)
    a, b = (np.interp(s + np.asarray(offsets) + np.zeros(len(h)), knots, curve) for curve in curves)
    pull = np.sqrt(b * B_OF_THAT_FLUX) / 2 * np.asarray(flux) / FLUX_OF_UNIT_BIAS
    energies = spins @ (b / 2 * gain * np.asarray(h) + pull)
    for (i, j), weight in J.items():
        energies = energies + np.sqrt(b[i] * b[j]) / 2 * weight * spins[:, i] * spins[:, j]
    matrix, settings = np.diag(energies), np.arange(len(spins))
    for qubit in range(len(h)):
        matrix[settings, settings ^ 1 << qubit] = -a[qubit] / 2
    return matrix


def evolved(matrix_at, nanoseconds, start=None, slivers=600):
    """The final probabilities, by SciPy's exponential of the matrix in the middle of each sliver of time."""
    size = len(matrix_at(0))
    state = np.full(size, size**-0.5) if start is None else np.eye(size)[start]
    for share in (np.arange(slivers) + 0.5) / slivers:
        state = scipy.linalg.expm(-2j * np.pi * nanoseconds / slivers * matrix_at(share)) @ state
    return np.abs(state) ** 2


def thermal(matrix, millikelvin):
    levels, states = np.linalg.eigh(matrix)
    weights = states**2 @ np.exp((levels[0] - levels) / (GIGAHERTZ_PER_MILLIKELVIN * millikelvin))
    return weights / weights.sum()


def annealer_on_clique(folder, qubits, **settings):
    path = folder / "clique.txt"
    path.write_text("".join(f"{i} {j}\n" for i in range(qubits) for j in range(i)))
    return EmulatedAnnealer(str(path), seed=1, **settings)


def sampled(annealer, h, J, reads=10_000, **parameters):
    """The share of the reads in each setting, whose bit q is qubit q."""
    samples = annealer.sample_ising(dict(enumerate(h)), J, num_reads=reads, auto_scale=False, **parameters)
    settings = (samples.record.sample > 0) @ 2 ** np.array(samples.variables)
    return np.bincount(settings, samples.record.num_occurrences, 2 ** len(h)) / reads


def total_variation(first, second):
    return np.abs(first - second).sum() / 2
