"""Random models with real variables and logical constraints, and their exact optima."""

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

# Stands for a missing bound in the search for the optimum. An optimum that moves with it is none.
FAR = 10**30
Point = Sequence[Fraction]
# A linear form, and a value of it at which some constraint begins or ends to hold.
Plane = tuple[dict[int, int], float]


@dataclass
class Variable:
    lower: float
    upper: float
    is_integer: bool
    is_semi: bool = False


@dataclass
class Row:
    terms: dict[int, int]
    lower: float = -math.inf
    upper: float = math.inf
    # A bit, its value, and "->" or "<->".
    indicator: tuple[int, int, str] | None = None

    def violation(self, point: Point) -> Fraction | float:
        activity = sum(coefficient * point[v] for v, coefficient in self.terms.items())
        beyond = distance(Fraction(activity), self.lower, self.upper)
        if self.indicator is None or point[self.indicator[0]] == self.indicator[1]:
            return beyond
        return float(self.indicator[2] == "<->" and beyond == 0)


@dataclass
class General:
    function: str
    result: int
    arguments: list[int]
    constants: list[int]

    def violation(self, point: Point) -> Fraction:
        values = [point[v] for v in self.arguments] + [Fraction(each) for each in self.constants]
        choose = min if self.function in ("AND", "MIN") else max
        return abs(point[self.result] - (abs(values[0]) if self.function == "ABS" else choose(values)))


def distance(value: Fraction, lower: float, upper: float) -> Fraction:
    return (
        Fraction(lower) - value if value < lower else value - Fraction(upper) if value > upper else Fraction()
    )


@dataclass
class MixedModel:
    """To be minimised."""

    variables: list[Variable]
    costs: list[float]
    products: dict[tuple[int, int], float] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    sets: list[tuple[int, list[int]]] = field(default_factory=list)
    generals: list[General] = field(default_factory=list)

    def objective(self, point: Point) -> Fraction:
        linear = sum((Fraction(cost) * x for cost, x in zip(self.costs, point, strict=True)), Fraction())
        return linear + sum(
            Fraction(weight) * point[i] * point[j] for (i, j), weight in self.products.items()
        )

    def is_feasible(self, point: Point, tolerance: float = 0) -> bool:
        for x, variable in zip(point, self.variables, strict=True):
            is_inside = distance(x, variable.lower, variable.upper) <= tolerance
            if not (is_inside or (variable.is_semi and abs(x) <= tolerance)) or (
                variable.is_integer and x % 1
            ):
                return False
        for kind, members in self.sets:
            places = [k for k, v in enumerate(members) if abs(point[v]) > tolerance]
            if places and places[-1] - places[0] >= kind:
                return False
        constraints: list[Row | General] = [*self.rows, *self.generals]
        return all(each.violation(point) <= tolerance for each in constraints)

    def lp_text(self) -> str:
        def sum_of(terms: Iterable[tuple[int, float]]) -> str:
            return " ".join(f"{coefficient:+} x{v}" for v, coefficient in terms)

        lines = ["Minimize", " " + sum_of(enumerate(self.costs))]
        if self.products:
            lines.append(
                f" + [ {' '.join(f'{2 * w:+} x{i} * x{j}' for (i, j), w in self.products.items())} ] / 2"
            )
        lines.append("Subject To")
        for k, row in enumerate(self.rows):
            condition = "x{} = {} {} ".format(*row.indicator) if row.indicator else ""
            side = f"= {row.lower}" if row.lower == row.upper else f">= {row.lower}"
            side = f"<= {row.upper}" if math.isinf(row.lower) else side
            lines.append(f" r{k}: {condition}{sum_of(row.terms.items())} {side}")
        lines += ["Bounds", *(f" {x.lower:+} <= x{v} <= {x.upper:+}" for v, x in enumerate(self.variables))]
        lines += ["General", *(f" x{v}" for v, x in enumerate(self.variables) if x.is_integer)]
        lines += ["Semi-continuous", *(f" x{v}" for v, x in enumerate(self.variables) if x.is_semi), "SOS"]
        for k, (kind, members) in enumerate(self.sets):
            lines.append(
                f" s{k}: S{kind}:: " + " ".join(f"x{v}:{place + 1}" for place, v in enumerate(members))
            )
        lines += ["General Constraints"] * bool(self.generals)
        for each in self.generals:
            arguments = [f"x{v}" for v in each.arguments] + list(map(str, each.constants))
            lines.append(f" x{each.result} = {each.function} ( {' , '.join(arguments)} )")
        return "\n".join([*lines, "End", ""])


def planes_of(model: MixedModel, far: int) -> list[Plane]:
    planes: list[Plane] = []
    for v, variable in enumerate(model.variables):
        planes += [({v: 1}, value) for value in (0, max(variable.lower, -far), min(variable.upper, far))]
    for row in model.rows:
        planes.append((row.terms, row.upper if math.isinf(row.lower) else row.lower))
    for general in model.generals:
        planes += [({general.result: 1, v: sign}, 0) for v in general.arguments for sign in (-1, 1)]
        planes += [({general.result: 1}, constant) for constant in general.constants]
    return planes


def candidates_of(model: MixedModel, integers: Point, planes: list[Plane]) -> Iterator[Point]:
    """The first two variables are the reals. With the others fixed, all constraints are made of lines.

    So some optimum is where two lines cross, where the objective is level along one, or where it is flat.
    """
    point = [Fraction(), Fraction(), *integers]
    lines = {
        (
            Fraction(terms.get(0, 0)),
            Fraction(terms.get(1, 0)),
            Fraction(value) - sum(c * point[v] for v, c in terms.items()),
        )
        for terms, value in planes
        if 0 in terms or 1 in terms
    }
    # For each real, the line on which the objective's derivative by it is 0.
    flat = []
    for real in 0, 1:
        slope = [Fraction()] * len(point)
        for (i, j), weight in model.products.items():
            slope[j] += Fraction(weight) * (i == real)
            slope[i] += Fraction(weight) * (j == real)
        rest = Fraction(model.costs[real]) + sum(s * x for s, x in zip(slope, point, strict=True))
        flat.append((slope[0], slope[1], -rest))
    pairs = [*itertools.combinations(lines, 2), (flat[0], flat[1])]
    for line in lines if model.products else ():
        a, b, c = (line[1] * p - line[0] * q for p, q in zip(*flat, strict=True))
        pairs.append((line, (a, b, c)))
    for (a, b, c), (d, e, f) in pairs:
        if determinant := a * e - b * d:
            yield [(c * e - b * f) / determinant, (a * f - c * d) / determinant, *integers]


def exact_optimum(model: MixedModel) -> Fraction | float:
    """Of a model from `small_model`. It is infinite if the model is infeasible or unbounded."""
    ranges = [{*range(int(x.lower), int(x.upper) + 1), *[0] * x.is_semi} for x in model.variables[2:]]

    def within(far: int) -> Fraction | float:
        planes = planes_of(model, far)
        best: Fraction | float = math.inf
        for integers in itertools.product(*ranges):
            for point in candidates_of(model, list(map(Fraction, integers)), planes):
                if (objective := model.objective(point)) < best and model.is_feasible(point):
                    best = objective
        return best

    best = within(FAR)
    return -math.inf if best < -math.sqrt(FAR) and within(2 * FAR) < best else best


def signed(rng: random.Random, largest: int) -> int:
    return rng.choice([-1, 1]) * rng.randint(1, largest)


def random_real(rng: random.Random, scale: int) -> Variable:
    lower = rng.choice([0, 0, -math.inf, -2.5, -scale, 1.5])
    return Variable(
        lower, rng.choice([math.inf, 4, 7.25, 2 * scale]), False, lower == 1.5 and rng.random() < 0.7
    )


def add_logic(model: MixedModel, rng: random.Random, bits: list[int]) -> None:
    size = len(model.variables)
    for row in model.rows:
        if rng.random() < 0.35:
            is_whole = all(model.variables[v].is_integer for v in row.terms)
            row.indicator = (rng.choice(bits), rng.randint(0, 1), "<->" if is_whole and size < 8 else "->")
    if rng.random() < 0.4:
        model.sets.append((rng.randint(1, 2), rng.sample(range(size), rng.randint(2, min(size, 6)))))
    if size < 8 and rng.random() < 0.5:
        function = rng.choice(["AND", "OR", "MIN", "MAX", "ABS"])
        result, *arguments = (
            rng.sample(bits, len(bits)) if function in ("AND", "OR") else rng.sample(range(size), 3)
        )
        constants = [signed(rng, 3)] * (function in ("MIN", "MAX") and rng.random() < 0.5)
        model.generals.append(
            General(function, result, arguments[: 1 if function == "ABS" else None], constants)
        )


def add_row(
    model: MixedModel, rng: random.Random, near: Sequence[float], big_m: int, bits: list[int]
) -> None:
    """It holds near that point. Some rows have a bit with a big M."""
    terms = {
        v: signed(rng, rng.choice([1, 9]))
        for v in rng.sample(range(len(near)), rng.randint(1, min(len(near), 4)))
    }
    if bits and rng.random() < 0.3:
        terms[rng.choice(bits)] = signed(rng, 9) * big_m
    activity = sum(coefficient * near[v] for v, coefficient in terms.items())
    slack = rng.choice([0, 0.5, 3, 3])
    rows = [
        Row(terms, activity, activity),
        Row(terms, lower=activity - slack),
        Row(terms, upper=activity + slack),
    ]
    model.rows.append(rng.choices(rows, [1, 2, 2])[0])


def random_model(rng: random.Random, reals: int, bits: int, others: int, rows: int) -> MixedModel:
    scale = 10 ** rng.choice([0, 1, 1, 2, 4, 6, 8])
    variables = [random_real(rng, scale) for _ in range(reals)] + [Variable(0, 1, True) for _ in range(bits)]
    for lower in rng.choices([-1, 0, 2], k=others):
        variables.append(Variable(lower, lower + rng.randint(1, 2), True, lower == 2 and rng.random() < 0.5))
    unit = 2.0 ** rng.choice([0, 0, 0, -30, 20])
    costs = [unit * signed(rng, 9) * rng.choice([0, 1, 1, 1, 1, 0.125, 1000]) for _ in variables]
    model = MixedModel(variables, costs)
    step = rng.choice([1.25, 1.25, 1.25, 1000.5])
    near = [min(max(rng.randint(-1, 3) * (1 if x.is_integer else step), x.lower), x.upper) for x in variables]
    the_bits = list(range(reals, reals + bits))
    for _ in range(rows):
        add_row(model, rng, near, scale, the_bits)
    if bits and rng.random() < 0.6:
        add_logic(model, rng, the_bits)
    if unit == 1 and rng.random() < 0.35:
        is_convex = rng.random() < 0.6
        for v in range(reals):
            model.products[v, v] = rng.randint(3, 6) if is_convex else signed(rng, 4)
        for i, j in (sorted(rng.sample(range(len(variables)), 2)) for _ in range(2)):
            model.products[i, j] = signed(rng, 3)
        factor = 2.0 ** rng.choice([0, 0, 0, -17, -10, 10, 17])
        model.products = {pair: factor * weight for pair, weight in model.products.items()}
    return model


def small_model(rng: random.Random) -> MixedModel:
    bits = rng.choice([0, 2, 2, 2, 3])
    return random_model(rng, 2, bits, rng.randint(0, 1) if bits else 0, rng.randint(1, 5))


def larger_model(rng: random.Random) -> MixedModel:
    """It has no general constraints and no equivalences, so SCIP can read it."""
    return random_model(rng, rng.randint(4, 15), rng.randint(4, 15), rng.randint(0, 5), rng.randint(8, 30))
