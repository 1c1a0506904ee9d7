"""Finds the scales at which HiGHS's branch and cut begins to claim what is false.

Kiln's limits of trust, in engine/transform/linearize/trust_limits.cpp, come from this. It needs the package
highspy, in the version that Kiln builds. Each model is solved with and without presolve, under two seeds. A
claim is false if the planted solution, brute force or another of those solves refutes it in exact arithmetic.
"""

import argparse
import math
import random
from fractions import Fraction

import highspy
from random_models import KINDS, Model

# What Kiln takes off a bound, in units of the scaled costs and relative to the bound.
ABSOLUTE_ERROR = 1e-5
RELATIVE_ERROR = 1e-9
SECONDS = 0.1


def cost_scale(model: Model) -> float:
    """As Kiln scales costs: whole ones stay, and otherwise the largest becomes about 2^14."""
    if all(cost == round(cost) for cost in model.costs):
        return 1
    return float(2 ** (15 - math.frexp(max(map(abs, model.costs)))[1]))


def solve(model: Model, presolve: str, seed: int) -> tuple[float, list[int] | None]:
    """The bound that HiGHS has shown, less Kiln's allowance, and its solution."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    options: dict[str, str | float] = {
        "presolve": presolve,
        "random_seed": seed,
        "threads": 1,
        "time_limit": SECONDS,
    }
    options |= {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_heuristic_run_feasibility_jump": False}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    scale = cost_scale(model)
    for v, (cost, (lower, upper)) in enumerate(zip(model.costs, model.bounds, strict=True)):
        highs.addCol(cost * scale, lower, upper, 0, [], [])
        highs.changeColIntegrality(v, highspy.HighsVarType.kInteger)
    for row in model.rows:
        highs.addRow(row.lower, row.upper, len(row.terms), list(row.terms), list(row.terms.values()))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return math.inf, None
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        return -math.inf, None
    values = [round(x) for x in highs.getSolution().col_value] if info.primal_solution_status == 2 else None
    bound = info.mip_dual_bound
    if values is not None:
        bound = min(bound, float(model.objective(values)) * scale)
    return (bound - ABSOLUTE_ERROR - RELATIVE_ERROR * abs(bound)) / scale, values


def false_claims(model: Model, seed: int) -> list[bool]:
    solves = [solve(model, "on", seed), solve(model, "off", seed + 1)]
    best: Fraction | None = model.best_of(
        [model.planted, *(values for _, values in solves), *(model.all_points() or [])]
    )
    return [best is not None and bound > best for bound, _ in solves]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--models", type=int, default=300, help="for each kind and scale")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--powers", type=int, nargs="+", help="of ten, in place of each kind's own scales")
    arguments = parser.parse_args()
    print("kind, scale: false claims with presolve, without it, and in both solves; their seeds")
    for kind in arguments.kinds:
        make, powers = KINDS[kind]
        for power in arguments.powers or powers:
            seeds = range(arguments.first_seed, arguments.first_seed + arguments.models)
            claims = {seed: false_claims(make(random.Random(seed), 10**power), seed) for seed in seeds}
            counts = [
                sum(test(each) for each in claims.values()) for test in (lambda x: x[0], lambda x: x[1], all)
            ]
            print(
                f"{kind}, 1e{power}:", *counts, [seed for seed in seeds if any(claims[seed])][:5], flush=True
            )


if __name__ == "__main__":
    main()
