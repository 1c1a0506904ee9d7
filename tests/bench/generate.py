#!/usr/bin/env python3
"""Writes generated problems as .qubo files on standard output."""

import argparse
import math
import random
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, count, permutations

Terms = defaultdict[tuple[int, int], int]


def add(terms: Terms, i: int, j: int, weight: int) -> None:
    terms[min(i, j), max(i, j)] += weight


def add_one_hot(terms: Terms, group: Sequence[int], penalty: int) -> None:
    for v in group:
        add(terms, v, v, -penalty)
    for a, b in combinations(group, 2):
        add(terms, a, b, 2 * penalty)


def add_permutation(terms: Terms, n: int, penalty: int) -> None:
    for k in range(n):
        add_one_hot(terms, range(k * n, k * n + n), penalty)
        add_one_hot(terms, range(k, n * n, n), penalty)


def assignment(n: int, rng: random.Random) -> Terms:
    """Quadratic assignment; variable i * n + k puts facility i in place k."""
    flow = {pair: rng.randint(0, 9) for pair in combinations(range(n), 2)}
    distance = {pair: rng.randint(1, 9) for pair in combinations(range(n), 2)}
    terms: Terms = defaultdict(int)
    add_permutation(terms, n, 81 * n)
    for (i, j), amount in flow.items():
        for k, m in permutations(range(n), 2):
            add(terms, i * n + k, j * n + m, amount * distance[min(k, m), max(k, m)])
    return terms


def tour(n: int, rng: random.Random) -> Terms:
    """Travelling salesman; variable p * n + c puts city c at position p."""
    cities = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(n)]
    terms: Terms = defaultdict(int)
    add_permutation(terms, n, 2000)
    for p in range(n):
        for a, b in permutations(range(n), 2):
            add(terms, p * n + a, (p + 1) % n * n + b, round(math.dist(cities[a], cities[b])))
    return terms


def colouring(n: int, rng: random.Random) -> Terms:
    """Five colours for a graph of mean degree 12 that has a colouring, at energy -n."""
    colours = 5
    hidden = [rng.randrange(colours) for _ in range(n)]
    terms: Terms = defaultdict(int)
    for v in range(n):
        add_one_hot(terms, range(v * colours, v * colours + colours), 1)
    edges: set[tuple[int, int]] = set()
    while len(edges) < 6 * n:
        a, b = sorted(rng.sample(range(n), 2))
        if hidden[a] != hidden[b]:
            edges.add((a, b))
    for a, b in edges:
        for c in range(colours):
            add(terms, a * colours + c, b * colours + c, 1)
    return terms


def tied(n: int, rng: random.Random) -> Terms:
    """A spin glass of mean degree 30 whose every spin is a strongly bound chain of six variables."""
    terms: Terms = defaultdict(int)
    bonds = [(v, v + 1, -20) for v in range(6 * n) if v % 6 != 5]
    for _ in range(15 * n):
        a, b = rng.sample(range(n), 2)
        bonds.append((6 * a + rng.randrange(6), 6 * b + rng.randrange(6), rng.choice((-1, 1))))
    for a, b, weight in bonds:
        for i, j, factor in (a, a, -1), (b, b, -1), (a, b, 2):
            add(terms, i, j, factor * weight)
    return terms


def random_prime(bits: int, rng: random.Random) -> int:
    while True:
        candidate = rng.randrange(2 ** (bits - 1), 2**bits)
        if all(candidate % divisor for divisor in range(2, math.isqrt(candidate) + 1)):
            return candidate


def long_multiplication(n: int, product: int) -> Terms:
    """By columns with carries. Variables 0 to 2n - 1 are the bits of the two factors, lowest first."""
    terms: Terms = defaultdict(int)
    fresh = count(2 * n)
    columns: defaultdict[int, list[int]] = defaultdict(list)
    for x in range(n):
        for y in range(n, 2 * n):
            z = next(fresh)
            columns[x + y - n].append(z)
            for i, j, weight in (x, y, 1), (x, z, -2), (y, z, -2), (z, z, 3):
                add(terms, i, j, weight)
    place = 0
    while columns[place]:
        digit = product >> place & 1
        summands = [(v, 1) for v in columns[place]]
        for shift in range(1, (len(summands) - digit).bit_length()):
            columns[place + shift].append(carry := next(fresh))
            summands.append((carry, -(2**shift)))
        for v, coefficient in summands:
            add(terms, v, v, coefficient * (coefficient - 2 * digit))
        for (u, first), (v, second) in combinations(summands, 2):
            add(terms, u, v, 2 * first * second)
        place += 1
    return terms


def factoring(n: int, rng: random.Random) -> Terms:
    """Two primes of n bits. The least energy is minus the number of ones in their product."""
    return long_multiplication(n, random_prime(n, rng) * random_prime(n, rng))


def lines(terms: Terms, rng: random.Random, shuffle: bool) -> Iterable[str]:
    size = 1 + max(j for _, j in terms)
    names = rng.sample(range(size), size) if shuffle else list(range(size))
    entries = sorted((*sorted((names[i], names[j])), w) for (i, j), w in terms.items() if w)
    linear = sum(i == j for i, j, _ in entries)
    yield f"p qubo 0 {size} {linear} {len(entries) - linear}\n"
    yield from (f"{i} {j} {w}\n" for i, j, w in entries)


def main() -> None:
    kinds = {
        "assignment": assignment,
        "tour": tour,
        "colouring": colouring,
        "tied": tied,
        "factoring": factoring,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=kinds)
    parser.add_argument("size", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shuffle", action="store_true", help="renumber the variables at random")
    arguments = parser.parse_args()
    rng = random.Random(arguments.seed)
    sys.stdout.writelines(lines(kinds[arguments.kind](arguments.size, rng), rng, arguments.shuffle))


if __name__ == "__main__":
    main()
