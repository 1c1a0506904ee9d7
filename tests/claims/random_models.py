"""Random integer models of the kinds on which solvers in floating point claim what is false.

Each kind takes a random generator and a scale, which is the magnitude of whatever makes that kind awkward.
"""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

# Brute force takes a model with up to this many points.
MOST_POINTS = 5000


@dataclass
class Row:
    terms: dict[int, int]
    lower: float = -math.inf
    upper: float = math.inf

    def activity(self, values: Sequence[int]) -> int:
        return sum(coefficient * values[v] for v, coefficient in self.terms.items())


@dataclass
class Model:
    """To be minimised. The rows have whole numbers, so that feasibility needs no tolerance."""

    costs: list[float]
    bounds: list[tuple[float, float]]
    rows: list[Row] = field(default_factory=list)
    planted: list[int] | None = None

    def is_feasible(self, values: Sequence[int]) -> bool:
        return all(
            lower <= x <= upper for x, (lower, upper) in zip(values, self.bounds, strict=True)
        ) and all(row.lower <= row.activity(values) <= row.upper for row in self.rows)

    def objective(self, values: Sequence[int]) -> Fraction:
        return sum((Fraction(cost) * x for cost, x in zip(self.costs, values, strict=True)), Fraction())

    def best_of(self, points: Iterable[Sequence[int] | None]) -> Fraction | None:
        """The least exact objective among those of the points that are feasible."""
        return min((self.objective(x) for x in points if x is not None and self.is_feasible(x)), default=None)

    def all_points(self) -> Iterable[Sequence[int]] | None:
        if math.prod(upper - lower + 1 for lower, upper in self.bounds) > MOST_POINTS:
            return None
        return itertools.product(*(range(int(lower), int(upper) + 1) for lower, upper in self.bounds))

    def lp_text(self) -> str:
        lines = ["Minimize", " ".join(f"{cost:+} x{v}" for v, cost in enumerate(self.costs)), "Subject To"]
        for row in self.rows:
            terms = " ".join(f"{coefficient:+} x{v}" for v, coefficient in row.terms.items())
            if row.lower == row.upper:
                lines.append(f"{terms} = {row.lower}")
                continue
            lines += [f"{terms} >= {row.lower}"] * math.isfinite(row.lower)
            lines += [f"{terms} <= {row.upper}"] * math.isfinite(row.upper)
        lines += [
            "Bounds",
            *(f"{lower:+} <= x{v} <= {upper:+}" for v, (lower, upper) in enumerate(self.bounds)),
        ]
        return "\n".join([*lines, "General", " ".join(f"x{v}" for v in range(len(self.costs))), "End", ""])


def signed(rng: random.Random, largest: int) -> int:
    return rng.choice([-1, 1]) * rng.randint(1, largest)


def add_rows(model: Model, rng: random.Random, count: int, largest: int, slack: int) -> None:
    """Equations, ranges and inequalities that the planted solution keeps, with up to that much to spare."""
    assert model.planted is not None
    size = len(model.costs)
    for _ in range(count):
        most = rng.choice([1, largest, largest])
        row = Row({v: signed(rng, most) for v in rng.sample(range(size), rng.randint(2, min(size, 8)))})
        activity = row.activity(model.planted)
        kind = rng.random()
        if kind < 0.2:
            row.lower = row.upper = activity
        elif kind < 0.3:
            row.lower, row.upper = activity - rng.randint(0, 5), activity + rng.randint(0, 5)
        elif kind < 0.65:
            row.upper = activity + rng.randint(0, slack)
        else:
            row.lower = activity - rng.randint(0, slack)
        model.rows.append(row)


def planted_model(rng: random.Random, bounds: list[tuple[int, int]]) -> Model:
    costs: list[float] = [rng.randint(-9, 9) for _ in bounds]
    return Model(costs, list(bounds), planted=[rng.randint(*each) for each in bounds])


def small(rng: random.Random, scale: int) -> Model:
    """Few enough points for brute force, with coefficients up to the scale. Many are infeasible."""
    lowers = [rng.randint(-2, 2) for _ in range(rng.randint(3, 6))]
    model = planted_model(rng, [(lower, lower + rng.randint(1, 3)) for lower in lowers])
    add_rows(model, rng, rng.randint(2, 5), rng.choice([3, scale]), 4)
    if rng.random() < 0.5:
        row = rng.choice(model.rows)
        shift = signed(rng, 6)
        row.lower, row.upper, model.planted = row.lower + shift, row.upper + shift, None
    return model


def wide(rng: random.Random, scale: int) -> Model:
    """Integers that range up to the scale, among bits."""
    choices = [(0, 1), (0, scale), (0, scale), (-scale, scale)]
    model = planted_model(rng, [rng.choice(choices) for _ in range(rng.randint(6, 14))])
    add_rows(model, rng, rng.randint(3, len(model.costs)), rng.choice([9, 9, 999]), scale)
    if rng.random() < 0.3:
        model.costs = [rng.uniform(-10, 10) for _ in model.costs]
    return model


def unbounded(rng: random.Random, scale: int) -> Model:
    """Missing bounds, or huge ones that stand for none, around a solution of the scale's size."""
    model = planted_model(rng, [(0, scale)] * rng.randint(5, 10))
    add_rows(model, rng, len(model.costs) + rng.randint(0, 4), rng.choice([3, 11]), scale)
    none = rng.choice([math.inf, math.inf, math.inf, 999_999_999, 2**31 - 1])
    model.bounds = [rng.choice([(0, none), (0, none), (-none, scale), (-none, none)]) for _ in model.costs]
    # Costs that are a sum of rows and bounds cannot fall without limit.
    for v, (lower, upper) in enumerate(model.bounds):
        model.costs[v] = rng.randint(0, 3) * ((lower == 0) - (upper == scale))
    for row in model.rows:
        multiplier = rng.randint(0, 3) * (1 if math.isfinite(row.lower) else -1)
        for v, coefficient in row.terms.items():
            model.costs[v] += multiplier * coefficient
    return model


def chain(rng: random.Random, scale: int) -> Model:
    """Each variable is a multiple of the last. No number in the model is large, but its solutions are."""
    length = rng.randint(3, 7)
    planted = [rng.randint(0, 10) for _ in range(4)] + [rng.randint(1, 5)]
    rows = []
    for v in range(5, 4 + length):
        factor = max(2, round(scale ** (1 / (length - 1)) * rng.uniform(0.7, 1)))
        planted.append(factor * planted[-1] + rng.randint(0, 9))
        row = Row({v: rng.randint(1, 2), v - 1: 0, rng.randrange(4): signed(rng, 9)})
        row.terms[v - 1] = -factor * row.terms[v]
        row.lower = row.activity(planted)
        row.upper = row.lower + rng.choice([0, 0, 5, math.inf])
        rows.append(row)
    costs: list[float] = [*(signed(rng, 50) for _ in range(4)), *(rng.randint(0, 9) for _ in range(length))]
    bounds: list[tuple[float, float]] = [(0, 10)] * 4
    return Model(costs, bounds + [(1, math.inf)] * length, rows, planted)


def tiny_costs(rng: random.Random, scale: int) -> Model:
    """The costs of the wide integers are smaller than those of the bits by the scale."""
    width = rng.choice([100, 10**4, 10**4, 10**7])
    count = rng.randint(4, 8)
    model = planted_model(rng, [(0, width)] * count + [(0, 1)] * 4)
    model.costs = [rng.randint(0, 9) / scale for _ in range(count)] + [rng.uniform(1, 9) for _ in range(4)]
    add_rows(model, rng, rng.randint(3, 7), 9, width)
    return model


def big_m(rng: random.Random, scale: int) -> Model:
    """Bits that switch amounts and rows on and off, through coefficients of the scale."""
    count = rng.randint(3, 7)
    model = planted_model(rng, [(0, rng.choice([10, 300]))] * count + [(0, 1)] * count)
    assert model.planted is not None
    for v in range(count):
        model.planted[v] *= model.planted[count + v]
        model.costs[count + v] = rng.randint(1, 200)
        model.rows.append(Row({v: 1, count + v: -scale}, upper=0))
    add_rows(model, rng, rng.randint(3, 7), 9, 20)
    for row in model.rows[count:]:
        switch = count + rng.randrange(count)
        if row.lower == -math.inf and model.planted[switch] == 1:
            row.terms[switch] = row.terms.get(switch, 0) + scale
            row.upper += scale
    return model


def block_and_knapsack(rng: random.Random, scale: int) -> Model:
    """A small, costly block beside a knapsack that keeps the other provers from finishing first."""
    model = small(rng, 2)
    model.costs = [cost * scale for cost in model.costs]
    items = range(len(model.costs), len(model.costs) + rng.randint(15, 30))
    model.costs += [-rng.randint(35, 115) for _ in items]
    model.bounds += [(0, 1)] * len(items)
    for _ in range(rng.randint(1, 3)):
        weights = {v: rng.randint(1, 99) for v in items}
        model.rows.append(Row(weights, upper=sum(weights.values()) // 2))
    if model.planted is not None:
        model.planted += [0] * len(items)
    return model


# Each kind, with the powers of ten that its scale takes.
KINDS: dict[str, tuple[Callable[[random.Random, int], Model], range]] = {
    "small": (small, range(1, 10)),
    "wide": (wide, range(2, 9)),
    "unbounded": (unbounded, range(1, 7)),
    "chain": (chain, range(3, 14, 2)),
    "tiny-costs": (tiny_costs, range(3, 14)),
    "big-m": (big_m, range(3, 10)),
    "block": (block_and_knapsack, range(1, 4)),
}
