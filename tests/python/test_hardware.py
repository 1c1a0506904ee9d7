import dimod
import networkx as nx
import pytest

from kiln_qubo import EmulatedAnnealer, find_embedding, find_embeddings

CHIP = EmulatedAnnealer("chimera:3").to_networkx_graph()
RING = {(0, 4): -1, (1, 4): -1, (1, 5): -1, (0, 5): -1}


def check_embedding(chains, source, target):
    owner = {qubit: variable for variable, chain in chains.items() for qubit in chain}
    assert set(chains) == set(source) and len(owner) == sum(map(len, chains.values()))
    assert all(nx.is_connected(target.subgraph(chain)) for chain in chains.values())
    joined = {frozenset((owner.get(a), owner.get(b))) for a, b in target.edges}
    assert all(frozenset(edge) in joined for edge in source.edges)


def test_it_looks_like_a_device():
    annealer = EmulatedAnnealer(broken_nodes=[30], token="unused")
    dimod.testing.assert_sampler_api(annealer)
    dimod.testing.assert_structured_api(annealer)
    assert len(annealer.nodelist) == 5639 and annealer.edgelist == sorted(annealer.edgelist)
    assert annealer.properties["topology"] == {"type": "pegasus", "shape": [16]}
    assert (
        annealer.properties["per_qubit_coupling_range"] == [-18, 15]
        and annealer.properties["num_qubits"] == 5760
    )
    assert EmulatedAnnealer("chimera:2,3").properties["h_range"] == [-2, 2]


@pytest.mark.parametrize("mode", ["search", "hardware"])
def test_an_embedded_problem_reaches_its_optimum(mode):
    logical = dimod.generators.ran_r(1, 8, seed=3)
    annealer = EmulatedAnnealer("chimera:3", mode=mode, seed=1)
    chains = find_embedding(logical.quadratic, annealer.edgelist, random_seed=1)
    owner = {qubit: variable for variable, chain in chains.items() for qubit in chain}
    couplers = {}
    for a, b in CHIP.subgraph(owner).edges:
        couplers.setdefault(frozenset((owner[a], owner[b])), []).append((a, b))
    weights = {
        edge: -3 if len(pair) == 1 else logical.quadratic[tuple(pair)] / len(edges)
        for pair, edges in couplers.items()
        for edge in edges
    }
    samples = annealer.sample_ising({}, weights, num_reads=64, label="mine")
    best = samples.first.sample
    assert (
        logical.energy({v: best[chain[0]] for v, chain in chains.items()})
        == dimod.ExactSolver().sample(logical).first.energy
    )
    assert samples.record.num_occurrences.sum() == 64 > len(samples)
    assert samples.info["problem_label"] == "mine" and len(samples.info["timing"]) == 9


def test_a_seed_repeats_and_idle_qubits_are_random():
    def reads(seed):
        samples = EmulatedAnnealer("chimera:1", seed=seed).sample_ising(
            {0: 1, 7: 0}, {}, num_reads=30, answer_mode="raw"
        )
        return samples.record.sample.tolist()

    assert reads(1) == reads(1) != reads(2)
    assert {tuple(row) for row in reads(1)} == {(-1, -1), (-1, 1)}


@pytest.mark.parametrize("reinitialize", [True, False])
def test_a_shallow_reverse_anneal_stays_and_a_deep_one_leaves(reinitialize):
    def stayed(depth):
        samples = EmulatedAnnealer("chimera:1", mode="hardware", seed=1).sample_ising(
            {},
            RING,
            num_reads=20,
            answer_mode="raw",
            reinitialize_state=reinitialize,
            anneal_schedule=[(0, 1), (1, depth), (2, depth), (3, 1)],
            initial_state=dict.fromkeys(range(8), 1),
        )
        return (samples.record.sample == 1).all(axis=1).sum()

    assert stayed(0.9) == 20 and stayed(0) < 17


def test_warnings():
    annealer = EmulatedAnnealer("chimera:1", mode="hardware")
    with pytest.warns(UserWarning, match="readout_thermalization"):
        annealer.sample_ising({}, RING, readout_thermalization=10)
    with pytest.warns(UserWarning, match="4 of 5 weights"):
        annealer.sample_ising({0: 1e5}, RING)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nonsense": 1}, "nonsense"),
        ({"num_reads": 0}, "num_reads"),
        ({"annealing_time": 1, "anneal_schedule": [(0, 0), (1, 1)]}, "not both"),
        ({"anneal_schedule": [(0, 0), (5, 0.5)]}, "end at s = 1"),
        ({"anneal_schedule": [(0, 1), (1, 0.5), (2, 1)]}, "initial_state"),
        ({"anneal_schedule": [(0, 1), (1, 0.5), (2, 1)], "initial_state": {0: 1}}, "qubit 1"),
        ({"auto_scale": False}, "ranges 1.5 times"),
    ],
)
def test_bad_parameters_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        EmulatedAnnealer("chimera:1").sample_ising({0: 3}, RING, **options)


def test_a_model_off_the_chip_is_refused():
    with pytest.raises(dimod.exceptions.BinaryQuadraticModelStructureError):
        EmulatedAnnealer("chimera:1").sample_ising({}, {(0, 1): 1})


def test_embedding_takes_any_labels():
    source = nx.relabel_nodes(nx.petersen_graph(), str)
    source.add_node(("alone",))
    target = nx.relabel_nodes(CHIP, lambda qubit: ("qubit", qubit))
    check_embedding(find_embedding(source, target, random_seed=1, tries=1e3), source, target)
    assert set(find_embedding({("a", "a"): 1, ("b", "c"): 0}, CHIP.edges)) == {"a", "b", "c"}


def test_embedding_keeps_to_the_maps():
    source = nx.cycle_graph("abcde")
    chains = find_embedding(
        source,
        CHIP,
        random_seed=1,
        fixed_chains={"a": [0, 4]},
        restrict_chains={"b": range(8, 16)},
        suspend_chains={"c": [[70, 71], [16]]},
        initial_chains={"d": [40]},
    )
    check_embedding(chains, source, CHIP)
    assert chains["a"] == [0, 4] and set(chains["b"]) <= set(range(8, 16))
    assert 16 in chains["c"] and {70, 71} & set(chains["c"])


def test_embedding_fails_as_minorminer_does():
    triangle, tree = nx.complete_graph(3), nx.balanced_tree(2, 3)
    assert find_embedding(triangle, tree, tries=1) == find_embedding([], tree) == {}
    chains, is_valid = find_embedding(triangle, tree, tries=1, return_overlap=True)
    assert is_valid == 0 and set(chains) == {0, 1, 2}
    with pytest.raises(ValueError, match="empty"):
        find_embedding(triangle, [])
    with pytest.raises(RuntimeError, match="99"):
        find_embedding(triangle, tree, fixed_chains={0: [99]})
    with pytest.raises(TypeError, match="nonsense"):
        find_embedding(triangle, tree, nonsense=1)


def test_find_embeddings_gives_copies_that_share_no_qubit():
    couplers = EmulatedAnnealer("pegasus:3").edgelist
    ring = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")]
    copies = find_embeddings(ring, couplers, random_seed=1)
    qubits = [qubit for copy in copies for chain in copy.values() for qubit in chain]
    assert len(copies) >= 28 and len(set(qubits)) == len(qubits) == 4 * len(copies)
    assert all(tuple(sorted(copy[a] + copy[b])) in couplers for copy in copies for a, b in ring)
    assert len(find_embeddings(ring, couplers, 2)) == 2
    assert find_embeddings(ring, [(0, 1), (1, 2)]) == []
    with pytest.raises(ValueError, match="copies"):
        find_embeddings(ring, couplers, 0)


def test_a_piece_of_the_chip_keeps_its_qubits():
    couplers = EmulatedAnnealer("pegasus:6").edgelist
    assert all(chain == [qubit] for qubit, chain in find_embedding(couplers[::3], couplers).items())
