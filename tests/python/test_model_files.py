"""Kiln's readers against what other programs write, and the other way round."""

import json
import os
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import dimod
import highspy
import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest

import kiln_qubo

QUBO = Path(os.environ["KILN_BUILD"], "bin", "qubo")
WORKSHOP = Path(__file__).resolve().parents[2] / "tools/examples/workshop.lp"
SEEDS = range(25)


@dataclass
class Plain:
    """Sums map sorted tuples of names to coefficients. A missing bound is None."""

    bounds: dict
    objective: dict
    rows: list
    maximises: bool

    def normalised(self):
        """Minimised, with one upper bound for each side of each row. Variables that are fixed are put in."""

        def canonical(terms, sign):
            total = Counter()
            for names, weight in terms.items():
                fixed = [self.bounds[n][0] for n in names if is_fixed(n)]
                free = [n for n in names if not is_fixed(n)]
                is_bit = all(self.bounds[n] == (0, 1) for n in free)
                total[tuple(sorted(set(free) if is_bit else free))] += sign * weight * np.prod(fixed)
            return sorted((names, round(float(w), 9)) for names, w in total.items() if round(w, 9))

        def is_fixed(name):
            return self.bounds[name][0] is not None and self.bounds[name][0] == self.bounds[name][1]

        sides = [
            canonical({**terms, (): terms.get((), 0) - bound}, sign)
            for terms, lower, upper in self.rows
            for bound, sign in ((lower, -1), (upper, 1))
            if bound is not None
        ]
        free = {name: bounds for name, bounds in self.bounds.items() if not is_fixed(name)}
        return free, canonical(self.objective, -1 if self.maximises else 1), sorted(filter(None, sides))


def random_model(seed, quadratic_objective, quadratic_rows, ranges):
    rng = np.random.default_rng(seed)
    domains = [(0, 1), (0, 1), (0, 9), (-4, 3), (2, None), (0, None), (None, -2), (None, None), (-7, -1)]
    bounds = {f"v{k}": domains[rng.integers(len(domains))] for k in range(rng.integers(3, 9))}

    def number():
        return float(rng.choice([1, -1, rng.integers(2, 50), round(rng.normal(), 4) or 1, 2.5e-5, -3e7]))

    def terms(names, is_quadratic):
        pairs = [tuple(sorted(map(str, rng.choice(list(bounds), 2)))) for _ in range(3 * is_quadratic)]
        return {key: number() for key in [(str(name),) for name in names] + pairs}

    rows = []
    for _ in range(rng.integers(1, 6)):
        side = float(rng.integers(-40, 40)) / 4
        limits = [(None, side), (side, None), (side, side), (side, side + 2.5)][rng.integers(3 + ranges)]
        rows.append(
            (
                terms(rng.choice(list(bounds), 3, replace=False), quadratic_rows and rng.random() < 0.5),
                *limits,
            )
        )
    return Plain(bounds, terms(bounds, quadratic_objective) | {(): number()}, rows, bool(rng.integers(2)))


def read_by_kiln(path):
    facts = json.loads(
        subprocess.run([QUBO, "explain", "--json", path], check=True, capture_output=True).stdout
    )

    def terms(listed):
        return {tuple(names): weight for weight, *names in listed}

    return Plain(
        {name: tuple(bounds) for name, bounds in facts["variables"].items()},
        terms(facts["objective"]) | {(): facts["constant"]},
        [(terms(row["terms"]), row["lower"], row["upper"]) for row in facts["constraints"]],
        facts["sense"] == "max",
    )


def expression(terms, variables):
    total = 0
    for names, weight in terms.items():
        product = weight
        for name in names:
            product = product * variables[name]
        total = total + product
    return total


def comparison(left, lower, upper):
    return left == lower if lower == upper else left <= upper if lower is None else left >= lower


def write_with_dimod(model, path):
    def variable(name, lower, upper):
        if (lower, upper) == (0, 1):
            return dimod.Binary(name)
        return dimod.Integer(name, lower_bound=1 - 2**53 if lower is None else lower, upper_bound=upper)

    variables = {name: variable(name, *bounds) for name, bounds in model.bounds.items()}
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective((-1 if model.maximises else 1) * expression(model.objective, variables))
    for k, (terms, lower, upper) in enumerate(model.rows):
        cqm.add_constraint(comparison(expression(terms, variables), lower, upper), label=f"r{k}")
    path.write_text(dimod.lp.dumps(cqm))


def write_with_pulp(model, path):
    problem = pulp.LpProblem("p", pulp.LpMaximize if model.maximises else pulp.LpMinimize)
    variables = {
        name: problem.add_variable(name, *bounds, "Integer") for name, bounds in model.bounds.items()
    }
    # PuLP leaves the constant out of its files.
    del model.objective[()]
    problem += expression(model.objective, variables)
    for terms, lower, upper in model.rows:
        problem += comparison(expression(terms, variables), lower, upper)
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(path)


def write_with_pyomo(model, path):
    block = pyomo.ConcreteModel()
    for name, bounds in model.bounds.items():
        block.add_component(
            name, pyomo.Var(domain=pyomo.Binary if bounds == (0, 1) else pyomo.Integers, bounds=bounds)
        )
    variables = {name: block.component(name) for name in model.bounds}
    sense = pyomo.maximize if model.maximises else pyomo.minimize
    block.o = pyomo.Objective(expr=expression(model.objective, variables), sense=sense)
    block.rows = pyomo.ConstraintList()
    for terms, lower, upper in model.rows:
        block.rows.add((lower, expression(terms, variables), upper))
    block.write(str(path), io_options={"symbolic_solver_labels": True})


def quiet_highs():
    highs = highspy.Highs()
    highs.silent()
    return highs


def write_with_highs(model, path):
    def finite(lower, upper):
        return -highspy.kHighsInf if lower is None else lower, highspy.kHighsInf if upper is None else upper

    highs = quiet_highs()
    names = list(model.bounds)
    for name, bounds in model.bounds.items():
        highs.addIntegral(*finite(*bounds), obj=model.objective[name,], name=name)
    highs.changeObjectiveOffset(model.objective[()])
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if model.maximises else highspy.ObjSense.kMinimize)
    for terms, lower, upper in model.rows:
        highs.addRow(
            *finite(lower, upper), len(terms), [names.index(name) for (name,) in terms], list(terms.values())
        )
    highs.writeModel(str(path))


def bound_or_none(value):
    return None if abs(value) >= 2**53 - 1 else value


def read_by_highs(path):
    highs = quiet_highs()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp, hessian = highs.getLp(), highs.getModel().hessian_
    names = lp.col_names_
    assert all(kind == highspy.HighsVarType.kInteger for kind in lp.integrality_)

    def entries(matrix, columns):
        starts, rows, values = list(matrix.start_), list(matrix.index_), list(matrix.value_)
        return [(rows[k], j, values[k]) for j in range(columns) for k in range(starts[j], starts[j + 1])]

    rows = [({}, *map(bound_or_none, limits)) for limits in zip(lp.row_lower_, lp.row_upper_, strict=True)]
    for i, j, value in entries(lp.a_matrix_, len(names)):
        rows[i][0][names[j],] = value
    objective = {(name,): cost for name, cost in zip(names, lp.col_cost_, strict=True)} | {(): lp.offset_}
    objective |= {
        (names[i], names[j]): value / (1 + (i == j)) for i, j, value in entries(hessian, hessian.dim_)
    }
    bounds = {
        name: (bound_or_none(lp.col_lower_[k]), bound_or_none(lp.col_upper_[k]))
        for k, name in enumerate(names)
    }
    return Plain(bounds, objective, rows, lp.sense_ == highspy.ObjSense.kMaximize)


def read_by_dimod(path):
    cqm = dimod.lp.load(str(path))
    assert all(cqm.vartype(name) is not dimod.REAL for name in cqm.variables)

    def terms(sum):
        return {(v,): bias for v, bias in sum.linear.items()} | dict(sum.quadratic) | {(): sum.offset}

    rows = [
        (
            terms(row.lhs),
            None if row.sense.value == "<=" else row.rhs,
            None if row.sense.value == ">=" else row.rhs,
        )
        for row in cqm.constraints.values()
    ]
    bounds = {
        v: (bound_or_none(cqm.lower_bound(v)), bound_or_none(cqm.upper_bound(v))) for v in cqm.variables
    }
    return Plain(bounds, terms(cqm.objective), rows, False)


@pytest.mark.parametrize(
    ("write", "extension", "features"),
    [
        (write_with_dimod, "lp", (True, True, False)),
        (write_with_pulp, "lp", (False, False, False)),
        (write_with_pulp, "mps", (False, False, False)),
        (write_with_pyomo, "lp", (True, True, True)),
        (write_with_pyomo, "mps", (True, True, True)),
        (write_with_highs, "lp", (False, False, True)),
        (write_with_highs, "mps", (False, False, True)),
    ],
)
def test_what_others_write_is_read_as_the_same_model(write, extension, features, tmp_path):
    path = tmp_path / f"model.{extension}"
    for seed in SEEDS:
        model = random_model(seed, *features)
        write(model, path)
        assert read_by_kiln(path).normalised() == model.normalised(), path.read_text()


@pytest.mark.parametrize(
    ("read", "extension", "quadratic_rows"),
    [(read_by_dimod, "lp", True), (read_by_highs, "lp", False), (read_by_highs, "mps", False)],
)
def test_others_read_what_kiln_writes(read, extension, quadratic_rows, tmp_path):
    source, path = tmp_path / "source.mps", tmp_path / f"model.{extension}"
    for seed in SEEDS:
        write_with_pyomo(random_model(seed, seed % 2 == 0, quadratic_rows, True), source)
        subprocess.run(
            [QUBO, "convert", source, "--to", extension, "-o", path], check=True, capture_output=True
        )
        assert read(path).normalised() == read_by_kiln(source).normalised(), path.read_text()


def test_solve_takes_a_model_file_and_gives_values_by_name():
    result = kiln_qubo.solve(WORKSHOP, solutions=3, start={"chairs": 1, "tables": 1})
    assert (result.sample, result.energy, result.status) == ({"chairs": 1, "tables": 5}, 28, "optimal")
    assert result.report["values"] == result.sample
    assert [each.energy for each in result.solutions] == [28, 27, 26]
    assert kiln_qubo.solve(WORKSHOP, topology="chimera:4").report["subproblems"] >= 1
    with pytest.warns(UserWarning, match="chairs cannot have the value -1"):
        kiln_qubo.solve(WORKSHOP, start=[-1, 0])
    with pytest.warns(UserWarning, match="chairs cannot have the value 0.5"):
        kiln_qubo.solve(WORKSHOP, start=[0.5, 0])


def test_solve_turns_the_sense_and_warns_of_an_infeasible_answer(tmp_path):
    path = tmp_path / "model"
    path.write_text("min: 2 x1 3 x2;\n1 x1 1 x2 = 1;\n")
    assert kiln_qubo.solve(path, maximize=True, format="opb").bits.tolist() == [0, 1]
    path.write_text("min: 2 x1;\n2 x1 = 1;\n")
    with pytest.warns(UserWarning, match="infeasible"):
        assert kiln_qubo.solve(path).report["broken_rows"] == ["line 2"]
