"""Kiln beside pickle, joblib, pandas and NumPy's less common arrays."""

import copy
import os
import pickle
import subprocess
import sys
import tracemalloc

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from dimod.serialization import coo

import dwave_qbsolv
from dwave_qbsolv import QBSolv
from kiln_qubo import EmulatedAnnealer, LeapHybridSampler, Sampler, find_embedding, solve

COPIES = [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


def run_python(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("copied", COPIES)
def test_results_and_samplers_can_be_copied(copied, tmp_path):
    result = copied(solve(dimod.BQM({"a": 1, "b": -2}, {}, 0, "SPIN"), solutions=2))
    assert (result.sample, result.status) == ({"a": -1, "b": 1}, "optimal")
    assert copied(result.solutions[1]).energy == -1
    (tmp_path / "chip").write_text("0 1\n1 5\n7\n")
    custom = EmulatedAnnealer(tmp_path / "chip", seed=1)
    (tmp_path / "chip").unlink()
    for annealer in custom, EmulatedAnnealer("chimera:1", broken_nodes=[3], mode="hardware", seed=1):
        twin = copied(annealer)
        assert twin.structure == annealer.structure
        reads = [each.sample_ising({7: 0}, {}, num_reads=40, answer_mode="raw") for each in (twin, annealer)]
        assert reads[0].record.tobytes() == reads[1].record.tobytes()
    for sampler in Sampler(), LeapHybridSampler(), QBSolv():
        assert copied(sampler).sample_qubo({(0, 0): -1}).first.energy == -1


def test_samples_come_back_from_joblibs_workers():
    program = """
import joblib, kiln_qubo, dwave_qbsolv
samplers = kiln_qubo.Sampler(), kiln_qubo.EmulatedAnnealer("chimera:1", seed=1), dwave_qbsolv.QBSolv()
for samples in joblib.Parallel(2)(joblib.delayed(each.sample_qubo)({(0, 0): -1}) for each in samplers):
    print(samples.first.energy)
"""
    assert run_python(program).split() == ["-1.0"] * 3


def test_forked_children_of_an_unseeded_annealer_get_their_own_reads():
    program = """
import os, kiln_qubo
annealer = kiln_qubo.EmulatedAnnealer("chimera:1")
for _ in range(2):
    if os.fork() == 0:
        samples = annealer.sample_ising(dict.fromkeys(range(8), 0), {}, num_reads=20, answer_mode="raw")
        print(samples.record.sample.tobytes().hex(), flush=True)
        os._exit(0)
    os.wait()
"""
    assert len(set(run_python(program).split())) == 2


def test_spins():
    assert list(solve({(0, 0): 1, (1, 1): -1}).spins) == [-1, 1]


@pytest.mark.parametrize("size", [8, 30])
def test_many_reads_show_all_tied_optima(size):
    bqm = dimod.generators.combinations(size, 1)
    samples = Sampler().sample(bqm, num_reads=40, num_repeats=1, seed=1).aggregate()
    assert len(samples) == size and set(samples.record.energy) == {0}


def test_tied_optima_of_a_chain_and_of_a_cqm():
    chain = dimod.BQM.from_ising({}, {(k, k + 1): -1 for k in range(60)})
    assert len(Sampler().sample(chain, num_reads=3, seed=1).aggregate()) == 2
    cqm = dimod.CQM()
    cqm.add_discrete("abcde")
    assert len(Sampler().sample_cqm(cqm, num_reads=9, seed=1).aggregate()) == 5


def test_pandas_goes_by_label():
    result = solve(pd.DataFrame([[-1, 0], [0, 1]], index=[1, 0], columns=[1, 0]))
    assert (result.variables, list(result.bits), result.sample) == ([1, 0], [1, 0], {1: 1, 0: 0})
    tied = {("a", "a"): -1, ("b", "b"): -1, ("a", "b"): 2}
    for start in {"b": 1, "a": 0}, {"b": 0, "a": 1}:
        assert solve(tied, start=pd.Series(start), target=-1).sample == start
        for states in pd.Series(start), pd.DataFrame([start]):
            assert Sampler().sample_qubo(tied, initial_states=states, target=-1).first.sample == start
    assert list(solve(tied, start=pd.Series([0, 1]), target=-1).bits) == [0, 1]
    with pytest.warns(UserWarning, match="no variable 'z'"):
        solve(tied, start=pd.Series({"a": 1, "z": 0}))
    assert solve(pd.Series(tied)).energy == Sampler().sample_qubo(pd.Series(tied)).first.energy == -1


def test_a_masked_weight_is_left_out():
    matrix = np.ma.array([[1, -9], [0, 1]], mask=[[0, 1], [0, 0]])
    assert solve(matrix).energy == Sampler().sample_qubo(matrix).first.energy == 0


@pytest.mark.parametrize("dtype", [np.int8, np.float32])
def test_a_sparse_matrix_on_disk_is_not_copied_whole(dtype, tmp_path):
    size = 4000
    matrix = np.memmap(tmp_path / "matrix", dtype, "w+", shape=(size, size))
    matrix[0, 0], matrix[0, size - 1] = 1, -3
    tracemalloc.start()
    energy = solve(matrix).energy
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert energy == -2 and peak < 2 * size * size


def test_large_integers_are_exact():
    entries = {(0, 0): -(2**53), (1, 1): -(2**53) - 1, (0, 1): 2**55}
    rows = [[-(2**53), 2**55], [0, -(2**53) - 1]]
    mixed = [[rows[0][0], 2.0**55], rows[1]]
    bqm = dimod.BQM({0: rows[0][0], 1: rows[1][1]}, {(0, 1): 2**55}, 0, "BINARY", dtype=object)
    for given in (
        entries,
        entries | {(1, 0): 0.0},
        rows,
        mixed,
        np.array(rows),
        scipy.sparse.coo_array(rows),
        bqm,
    ):
        result = solve(given)
        assert (list(result.bits), result.report["energy"]) == ([0, 1], -(2**53) - 1)


def test_the_wrong_call_names_the_right_one():
    dqm = dimod.DQM()
    for sampler in QBSolv(), EmulatedAnnealer("chimera:1", seed=1), Sampler():
        for model, call in (dimod.CQM(), "sample_cqm"), (dqm, "sample_dqm"), ({(0, 0): 1}, "sample_qubo"):
            with pytest.raises(TypeError, match=f"see {call}"):
                sampler.sample(model)
        assert sampler.sample_qubo(scipy.sparse.csr_array([[0, 0], [0, -2]])).first.energy == -2


def test_names_that_programs_reach_for():
    names = {}
    exec("from kiln_qubo import *", names)
    assert {"Sampler", "EmulatedAnnealer", "LeapHybridCQMSampler", "solve"} <= set(names)
    without_dimod = (
        "import sys; sys.modules['dimod'] = None; from kiln_qubo import *; print('Sampler' in dir())"
    )
    assert run_python(without_dimod) == "False\n"
    assert dwave_qbsolv.dimod_wrapper.run_qbsolv is dwave_qbsolv.qbsolv_binding.run_qbsolv
    sampler = QBSolv()
    sampler.properties = {"mine": 1}
    assert sampler.properties == {"mine": 1}


@pytest.mark.parametrize("schedule", [[(0, 0), (10, 0.2), (10.01, 1)], [(0, 0), (5, 0.6), (9, 0.4), (20, 1)]])
def test_a_schedule_that_a_device_would_refuse_runs_with_a_warning(schedule):
    annealer = EmulatedAnnealer("chimera:1")
    annealer.validate_anneal_schedule([(0, 1), (0.25, 0.5), (0.5, 1)])
    with pytest.raises(ValueError, match="must not fall|faster"):
        annealer.validate_anneal_schedule(schedule)
    with pytest.raises(TypeError):
        annealer.validate_anneal_schedule(5)
    with pytest.warns(UserWarning, match="a device would refuse") as caught:
        assert (
            annealer.sample_ising({0: 1}, {}, anneal_schedule=schedule, num_reads=20, seed=1).first.energy
            == -1
        )
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("solver", "family"),
    [
        ({"topology__type": "zephyr"}, "zephyr"),
        ("Advantage2_system1", "zephyr"),
        ({"name": "DW_2000Q_6"}, "chimera"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_solver_chooses_the_chip(solver, family):
    assert EmulatedAnnealer(solver=solver).properties["topology"]["type"] == family


def test_a_reverse_anneal_gives_a_row_for_each_read():
    reverse = {
        "anneal_schedule": [(0, 1), (5, 0.9), (10, 1)],
        "initial_state": pd.Series({4: -1}),
        "num_reads": 10,
    }
    assert len(EmulatedAnnealer("chimera:1").sample_ising({4: 1}, {}, **reverse)) == 10


def test_the_generic_schedule_is_not_the_chips():
    def reads(**settings):
        annealer = EmulatedAnnealer("chimera:1", mode="hardware", seed=1, **settings)
        return annealer.sample_ising({0: 0.01, 1: 1}, {}, num_reads=200, answer_mode="raw").record.tobytes()

    s = np.linspace(0, 1, 101)
    rows = zip(s, 8 * (1 - s) * np.exp(-0.8 * s - 13.2 * s * s), 0.25 + 2 * s + 5.75 * s * s, strict=True)
    assert reads(schedule=rows, temperature=12) == reads(schedule="generic") != reads()


@pytest.mark.parametrize("sizes", [(3, 3), (3, 6), (6, 2), (12, 9)])
def test_overlapping_chains_where_none_can_fit(sizes):
    source, target = nx.complete_graph(sizes[0]), nx.path_graph(sizes[1])
    chains, is_valid = find_embedding(source, target, return_overlap=True)
    assert is_valid == 0 and set(chains) == set(source)
    assert all(nx.is_connected(target.subgraph(chain)) for chain in chains.values())
    assert all(any(abs(p - q) <= 1 for p in chains[u] for q in chains[v]) for u, v in source.edges)


def test_options_of_none_are_the_defaults():
    options = dict.fromkeys(
        ["timeout", "tries", "threads", "chainlength_patience", "return_overlap", "verbose"]
    )
    assert set(find_embedding([(0, 1)], [(5, 6)], **options)) == {0, 1}


def test_dimod_refuses_the_ising_format_rather_than_skip_its_fields():
    program = os.path.join(os.environ["KILN_BUILD"], "bin", "qubo")
    command = [program, "convert", "--format", "coo", "--to", "ising"]
    text = subprocess.run(command, input="0 0 1\n0 1 4\n", capture_output=True, text=True, check=True).stdout
    for vartype in None, "SPIN":
        with pytest.raises((TypeError, KeyError), match="ISING|vartype"):
            coo.loads(text, vartype=vartype)
