import itertools
import random
import threading
import unittest

import dimod
import numpy as np
import pytest
from problems import all_energies, as_matrix, energy_of, random_qubo

from dwave_qbsolv import SOLUTION_DIVERSITY, QBSolv
from dwave_qbsolv.qbsolv_binding import run_qbsolv

SMALL = random_qubo(10)
DENSE = random_qubo(50)


@dimod.testing.load_sampler_bqm_tests(QBSolv)
class TestByDimod(unittest.TestCase):
    def test_interface(self):
        dimod.testing.assert_sampler_api(QBSolv())
        assert len(QBSolv().parameters) == 10 and QBSolv().properties == {}


def test_the_result_has_the_old_shape():
    backwards = dict(reversed(SMALL.items()))
    samples = QBSolv().sample_qubo(backwards, num_reads=5, label="ignored", num_repeats=np.int64(40000))
    assert samples.record.dtype.names == ("sample", "energy", "num_occurrences") and samples.info == {}
    assert (samples.record.sample.dtype, samples.record.energy.dtype) == (np.int8, np.float64)
    assert list(samples.variables) == list(range(10))
    assert samples.record.energy[0] == all_energies(SMALL)[0] == energy_of(SMALL, samples.record.sample[0])
    assert QBSolv().sample_qubo(as_matrix(SMALL), find_max=True).record.energy[0] == all_energies(SMALL)[-1]
    assert list(QBSolv().sample_qubo({("z", "a"): 1}).variables) == ["z", "a"]
    assert str(QBSolv().sample_qubo({(0, 0): 1}).first.energy) == "0.0"


@pytest.mark.parametrize("size", [6, 40])
def test_both_mirror_images_get_a_row(size):
    rows = QBSolv().sample_ising({}, {(v, v + 1): -0.1 * (1 + v) for v in range(size - 1)}).record.sample
    assert sorted(rows.tolist()) == [[-1] * size, [1] * size]


def test_the_target_counts_the_offset():
    model = dimod.BQM.from_qubo(DENSE, offset=1e6).spin
    best = QBSolv().sample(model, num_repeats=5).first.energy
    assert QBSolv().sample(model, target=best, timeout=None).first.energy == best
    assert QBSolv().sample(model, target=1e6, find_max=True).record.energy[0] >= 1e6


def test_a_function_gets_subproblems_of_the_exact_size_to_minimise():
    seen = []

    def solver(qubo, bits):
        seen.append((qubo, dict(bits), threading.get_ident()))
        return dimod.ExactSolver().sample_qubo(qubo).first.sample

    all_positive = {pair: abs(weight) for pair, weight in random_qubo(31).items()}
    QBSolv().sample_qubo(
        all_positive, solver=solver, solver_limit=7, find_max=True, algorithm=SOLUTION_DIVERSITY
    )
    assert seen
    for qubo, bits, thread in seen:
        assert list(bits) == list(range(7)) and len(qubo) == 28 and thread == threading.get_ident()
        assert all(i <= j and weight < 0 for (i, j), weight in qubo.items())


def test_a_subsolver_is_called_only_above_twenty_variables_and_its_limit():
    def fails(qubo, bits):
        raise ZeroDivisionError("mine")

    QBSolv().sample_qubo(random_qubo(20), solver=fails, solver_limit=5)
    QBSolv().sample_qubo(DENSE, solver=fails, solver_limit=50, num_repeats=1)
    with pytest.raises(ZeroDivisionError, match="mine"):
        QBSolv().sample_qubo({(v, v): 1 for v in range(21)}, solver=fails, solver_limit=20)


def test_a_sampler_gets_the_other_keywords():
    class Recorder(dimod.RandomSampler):
        def sample_qubo(self, qubo, **keywords):
            self.keywords = keywords
            return super().sample_qubo(qubo)

    sampler = Recorder()
    QBSolv().sample_qubo(
        DENSE, solver=sampler, num_repeats=1, seed=1, num_reads=3, sample_kwargs={"chains": 1}
    )
    assert sampler.keywords == {"num_reads": 3, "chains": 1}


def test_dw_is_the_emulator():
    best = QBSolv().sample_qubo(DENSE, num_repeats=5).first.energy
    assert QBSolv().sample_qubo(DENSE, solver="dw", solver_limit=10, num_repeats=5).first.energy == best


def test_pythons_random_state_makes_a_run_repeat():
    def subproblems(seed):
        seen = []
        random.seed(seed)
        QBSolv().sample_qubo(
            DENSE, num_repeats=2, solver_limit=5, solver=lambda qubo, bits: seen.append(qubo) or bits
        )
        return seen

    assert subproblems(1) == subproblems(1) != subproblems(2)


def test_verbosity_writes_to_descriptor_one(capfd):
    QBSolv().sample_qubo(SMALL)
    assert capfd.readouterr().out == ""
    best = QBSolv().sample_qubo(SMALL, verbosity=0).first
    heading, bits, energy, *_ = capfd.readouterr().out.splitlines()
    assert heading.startswith("10 bits,  find Min") and bits == "".join(map(str, best.sample.values()))
    assert float(energy.split()[0]) == best.energy
    QBSolv().sample_qubo(DENSE, verbosity=2, num_repeats=2)
    assert "V Best outer loop" in capfd.readouterr().out


@pytest.mark.parametrize(
    "options",
    [
        {"num_repeats": 0},
        {"num_repeats": 1.5},
        {"algorithm": 2},
        {"timeout": 0},
        {"solver": "other"},
        {"solver": lambda *_: [2] * 47},
        {"solver": lambda *_: [0]},
    ],
)
def test_bad_options_are_value_errors(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        QBSolv().sample_qubo(DENSE, **options)


def test_run_qbsolv_lets_a_mirrored_entry_overwrite():
    assert run_qbsolv({(0, 1): 5, (1, 0): -2}) == ([{0: 1, 1: 1}], [-2], [1])
    with pytest.raises(ValueError, match="0 to n - 1"):
        run_qbsolv({(1, 2): 1})


def test_a_dimod_sampler_gets_moves_without_the_penalties():
    size, penalty = 6, 10_000
    cells = [(job, place) for job in range(size) for place in range(size)]
    weights = {(cell, cell): -2 * penalty for cell in cells}
    for a, b in itertools.combinations(cells, 2):
        clash = a[0] == b[0] or a[1] == b[1]
        weights[a, b] = 2 * penalty if clash else (a[0] * b[0] % 5 + 1) * abs(a[1] - b[1])
    largest = []

    class Recording(dimod.ExactSolver):
        def sample(self, bqm, **options):
            largest.append(max(map(abs, [*bqm.linear.values(), *bqm.quadratic.values()]), default=0))
            return super().sample(bqm)

    best = QBSolv().sample_qubo(weights, solver=Recording(), solver_limit=8, num_repeats=5, seed=1).first
    assert sum(best.sample.values()) == size
    assert largest and 0 < max(largest) < penalty / 10
