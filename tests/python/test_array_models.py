import itertools
import math
import pickle

import numpy as np
import pytest
from linear_models import random_arrays
from scipy import sparse

from kiln_qubo import Model, solve


@pytest.mark.filterwarnings("ignore:the status is infeasible")
@pytest.mark.parametrize("seed", range(30))
def test_linear_models_have_the_optimum_of_highs(seed):
    arrays = random_arrays(seed)
    result = solve(arrays.model(sparse.csc_array if seed % 3 == 0 else np.asarray), prove=True)
    optimum = arrays.optimum()
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert optimum is None or result.energy == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_products_have_the_optimum_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    model = Model(maximize=seed % 2 == 1)
    a, b = model.add_variables(["a", "b"])
    [s] = model.add_variables(["s"], "spin")
    m, n = model.add_variables([("m", 1), "n"], "integer", -2, [2, 3])
    linear, square = rng.integers(-5, 6, 5), rng.integers(-3, 4, (5, 5))
    model.add_objective(linear, sparse.coo_matrix(square) if seed < 5 else square, 7)
    model.add_objective({(a, m, n): 2, s: 1})
    model.add_row({(m, n): 1, (s, b): 2, a: 1, (): 1}, -1, 3)
    energies = [
        linear @ x + x @ square @ x + 7 + 2 * x[a] * x[m] * x[n] + x[s]
        for x in map(np.array, itertools.product([0, 1], [0, 1], [-1, 1], range(-2, 3), range(-2, 4)))
        if -1 <= x[m] * x[n] + 2 * x[s] * x[b] + x[a] + 1 <= 3
    ]
    result = solve(pickle.loads(pickle.dumps(model)), prove=True)
    assert (result.status, result.energy) == ("optimal", max(energies) if model.maximize else min(energies))
    assert list(result.sample) == ["a", "b", "s", ("m", 1), "n"]


def test_sets_and_semi_continuous_variables():
    model = Model(maximize=True)
    places = model.add_variables(4, "real", upper=[5, 1, 2, 4])
    model.add_sos(2, dict(zip(places, [1, 2, 3, 4], strict=True)))
    [batch] = model.add_variables(["batch"], "semi-continuous", 3, 9)
    model.add_row({batch: 1}, upper=2)
    model.add_objective([1, 1, 1, 1.5, 1])
    assert solve(model, prove=True).sample == pytest.approx({0: 0, 1: 0, 2: 2, 3: 4, "batch": 0})


def test_large_integers_are_not_rounded():
    for costs in np.array([2**60, 2**60 + 1]), {0: 2**60, 1: 2**60 + 1}:
        model = Model(maximize=True)
        model.add_variables(2)
        model.add_objective(costs)
        model.add_rows([1, 1], upper=1)
        assert solve(model).sample == {0: 0, 1: 1}


def test_broken_rows_have_their_labels_and_an_empty_model_its_constant():
    model = Model()
    model.add_objective(constant=4)
    assert solve(model).energy == 4
    model.add_variables(2)
    model.add_rows([[1, 1], [1, 0]], lower=[3, None], labels=[("too", "many"), "free"])
    with pytest.warns(UserWarning, match="kiln_qubo.conflict"):
        assert solve(model).report["broken_rows"] == [("too", "many")]


@pytest.mark.parametrize(
    "call, error, cause",
    [
        (lambda m: m.add_variables(["x"]), ValueError, "two variables have the label 'x'"),
        (lambda m: m.add_variables("speed"), TypeError, "for one variable"),
        (lambda m: m.add_variables(1, "float"), ValueError, "'float' is none of"),
        (lambda m: m.add_variables(["z"], "real", 2, 1), ValueError, "lower bound of 'z' is above"),
        (lambda m: m.add_variables(2, "real", [0, 1, 2]), ValueError, "one number or 2"),
        (lambda m: m.add_variables(1, "spin", 0), ValueError, "takes no bounds"),
        (lambda m: m.add_objective([1, 2, 3]), ValueError, "there are 2 variables"),
        (lambda m: m.add_objective([1, 2], [[0, math.inf], [0, 0]]), ValueError, "inf for 'y'"),
        (lambda m: m.add_objective(["1", "2"]), TypeError, "real numbers"),
        (lambda m: m.add_objective({"x": 1}), TypeError, "by its place"),
        (lambda m: m.add_rows([[1, 2]], math.nan), ValueError, "lower holds NaN"),
        (lambda m: m.add_rows([[1, 2]], labels="ab"), ValueError, "2 labels for 1 rows"),
        (lambda m: m.add_row({0: 1, -1: 1}, 0), ValueError, "no variable at place -1"),
        (lambda m: m.add_row({0: 1}, 2, 1, "r"), ValueError, "row 'r' is above"),
        (lambda m: m.add_sos(3, {0: 1}), ValueError, "at most 2"),
    ],
)
def test_bad_input_names_its_cause_and_leaves_the_model_as_it_was(call, error, cause):
    model = Model()
    model.add_variables(["x", "y"])
    before = pickle.dumps(model)
    with pytest.raises(error, match=cause):
        call(model)
    assert pickle.dumps(model) == before


def test_a_product_of_reals_in_a_row_is_refused_by_name():
    model = Model()
    model.add_variables(["x", "y"], "real")
    model.add_row({(0, 1): 1}, 1, label="area")
    with pytest.raises(ValueError, match="row 'area': the real variable x is in a product"):
        solve(model)
