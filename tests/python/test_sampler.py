import unittest

import dimod
import pytest
from problems import all_energies, random_qubo

from kiln_qubo import Sampler

MEDIUM = dimod.BQM.from_qubo(random_qubo(60, 0.5), offset=7)


@dimod.testing.load_sampler_bqm_tests(Sampler)
class TestByDimod(unittest.TestCase):
    def test_interface(self):
        dimod.testing.assert_sampler_api(Sampler())


def test_each_read_is_a_row():
    qubo = random_qubo(12)
    samples = Sampler().sample(dimod.BQM.from_qubo(qubo).spin, num_reads=3, seed=1)
    assert (
        list(samples.record.energy) == [all_energies(qubo)[0]] * 3
        and samples.info["proved_optimal"] == [True] * 3
    )


def test_initial_states_and_the_target():
    best = Sampler().sample(MEDIUM, num_repeats=3, seed=1)
    states = best.change_vartype("SPIN", inplace=False)
    options = {"initial_states": states, "target": best.first.energy, "num_reads": 2}
    assert (
        Sampler().sample(MEDIUM, initial_states_generator="tile", **options).info["found_by"] == ["start"] * 2
    )
    assert Sampler().sample(MEDIUM, **options).info["found_by"][1] != "start"
    assert (
        Sampler().sample(MEDIUM, target=-1e9, time_limit=0.02, num_reads=2).info["stop_reason"]
        == ["timeout"] * 2
    )
    with pytest.raises(ValueError, match="1 initial states for 2"):
        Sampler().sample(MEDIUM, initial_states_generator="none", **options)
    with pytest.raises(ValueError, match="unknown variable 'x'"):
        Sampler().sample(MEDIUM, initial_states={"x": 1})


def test_bad_keywords():
    with pytest.raises(TypeError, match="num_reads"):
        Sampler().sample(MEDIUM, num_reads=1.5)
    with pytest.raises(ValueError, match="num_reads"):
        Sampler().sample(MEDIUM, num_reads=0)
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        Sampler().sample_qubo({(0, 0): 1}, num_sweeps=5)


def test_a_dense_problem_is_solved_however_many_reads_share_the_time():
    bqm = dimod.generators.gnp_random_bqm(24, 1, "BINARY", random_state=1)
    optimum = Sampler().sample(bqm)
    samples = Sampler().sample(bqm, num_reads=300, time_limit=1)
    assert optimum.info["status"] == ["optimal"] and optimum.info["bound"] == [optimum.first.energy]
    assert len(samples) == 300 and samples.first.energy == optimum.first.energy


def test_a_read_that_is_cut_off_returns_the_best_that_it_has_seen():
    bqm = dimod.BQM.from_qubo({key: weight + 0.123 for key, weight in random_qubo(24, 1).items()})
    samples = Sampler().sample(bqm, time_limit=0)
    assert samples.info["status"] == ["feasible"] and samples.info["bound"] == [None]
    assert samples.first.energy < Sampler().sample(bqm).first.energy / 2 < 0


def test_more_reads_never_make_the_best_one_worse():
    bqm = dimod.generators.ran_r(1, 100, seed=1)
    single = Sampler().sample(bqm, seed=1, num_repeats=2)
    many = Sampler().sample(bqm, seed=1, num_repeats=2, num_reads=100_000, time_limit=1)
    assert len(many) == len(many.info["status"]) == 100_000
    assert many.first.energy <= single.first.energy == -752
    assert many.info["stop_reason"][0] == "repeats" and many.info["stop_reason"][-1] == "timeout"


def test_a_read_without_time_is_no_worse_than_its_own_start():
    best = Sampler().sample(MEDIUM, seed=1).first
    states = [dict.fromkeys(MEDIUM.variables, 0), dict(best.sample)]
    samples = Sampler().sample(MEDIUM, initial_states=states, time_limit=0)
    assert samples.record.energy[1] == best.energy
