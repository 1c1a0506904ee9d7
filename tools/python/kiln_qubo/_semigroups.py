"""Questions about the numerical semigroup that some generators make. The numbers may have any size.

`method` is "exact", by far the fastest, or "tabu" or "anneal", which solve QUBOs and prove the result.
RuntimeError is raised if `timeout` seconds end first; by default the samplers get 300, and "exact" no limit.
ValueError is raised if a table, a basis or a list would take more than `memory` megabytes; by default 4000.
"""

import math
from collections.abc import Iterable

from kiln_qubo import _core
from kiln_qubo._checks import real_number, seed_of, whole_number

MOST_GAPS = 10**8
METHODS = ("exact", "tabu", "anneal")

Route = tuple[str, int | None, float | None, int | None]


def _checked(generators: Iterable[int]) -> list[int]:
    checked = [whole_number("a generator", value, 0, math.inf) for value in generators]
    if not any(checked):
        raise ValueError("no positive generators are given")
    return checked


def _modulus(modulus: int | None) -> int | None:
    return None if modulus is None else whole_number("modulus", modulus, most=math.inf)


def _integer(name: str, value: int) -> int:
    return whole_number(name, value, -math.inf, math.inf)


def _route(
    timeout: float | None, memory: int | None, method: str = "exact", seed: int | None = None
) -> Route:
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {method!r}")
    return (
        method,
        None if seed is None else seed_of(seed),
        None if timeout is None else real_number("timeout", timeout, least=0),
        None if memory is None else whole_number("memory", memory),
    )


def apery_set(
    generators: Iterable[int],
    modulus: int | None = None,
    *,
    method: str = "exact",
    seed: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> list[int]:
    """The least element of each residue. The modulus must be an element; by default the least generator."""
    return _core.apery_set(_checked(generators), _modulus(modulus), _route(timeout, memory, method, seed))


def apery_element(
    generators: Iterable[int],
    residue: int,
    modulus: int | None = None,
    *,
    timeout: float | None = None,
    memory: int | None = None,
) -> int:
    """The least element that is congruent to the residue. It needs no table, however large the modulus."""
    return _core.apery_element(
        _checked(generators), _modulus(modulus), _integer("residue", residue), _route(timeout, memory)
    )


def frobenius_number(
    generators: Iterable[int],
    *,
    method: str = "exact",
    seed: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> int:
    """The largest number that is no sum of the generators; -1 if there is none."""
    return _core.frobenius_number(_checked(generators), _route(timeout, memory, method, seed))


def genus(
    generators: Iterable[int],
    *,
    method: str = "exact",
    seed: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> int:
    """How many positive numbers are no sum of the generators."""
    return _core.genus(_checked(generators), _route(timeout, memory, method, seed))


def gaps(generators: Iterable[int]) -> list[int]:
    """All those numbers, rising."""
    given = _checked(generators)
    if genus(given) > MOST_GAPS:
        raise ValueError(f"the number of gaps is past the limit of {MOST_GAPS} for listing them")
    elements = apery_set(given)
    return sorted(gap for i, element in enumerate(elements) for gap in range(i, element, len(elements)))


def pseudo_frobenius(
    generators: Iterable[int], *, timeout: float | None = None, memory: int | None = None
) -> list[int]:
    """The gaps that become elements when any generator is added, rising."""
    return _core.pseudo_frobenius(_checked(generators), _route(timeout, memory))


def semigroup_type(
    generators: Iterable[int], *, timeout: float | None = None, memory: int | None = None
) -> int:
    """How many pseudo-Frobenius numbers there are. It is 1 exactly if the semigroup is symmetric."""
    return len(pseudo_frobenius(generators, timeout=timeout, memory=memory))


def presentation(
    generators: Iterable[int], *, timeout: float | None = None, memory: int | None = None
) -> list[tuple[list[int], list[int]]]:
    """A least set of relations from which all others follow. Each is two ways to make one number."""
    return _core.presentation(_checked(generators), _route(timeout, memory))


def betti_elements(
    generators: Iterable[int], *, timeout: float | None = None, memory: int | None = None
) -> list[int]:
    """The numbers that those relations make, rising."""
    return _core.betti_elements(_checked(generators), _route(timeout, memory))


def representation(
    generators: Iterable[int], value: int, *, timeout: float | None = None, memory: int | None = None
) -> list[int] | None:
    """How many of each generator, as given, sum to the value; None if no such numbers do."""
    return _core.representation(_checked(generators), _integer("value", value), _route(timeout, memory))


def factorizations(
    generators: Iterable[int], value: int, *, timeout: float | None = None, memory: int | None = None
) -> list[list[int]]:
    """Every such representation, sorted. A generator that is given twice is used in its first place."""
    return _core.factorizations(_checked(generators), _integer("value", value), _route(timeout, memory))


def denumerant(
    generators: Iterable[int], value: int, *, timeout: float | None = None, memory: int | None = None
) -> int:
    """How many factorizations there are, which may be far too many to list."""
    return _core.denumerant(_checked(generators), _integer("value", value), _route(timeout, memory))
