"""Checks of arguments, whose errors name the argument."""

import math
import numbers
import secrets
from typing import Any

from kiln_qubo import _core

MOST_THREADS = 1024
LARGEST_COUNT = 2**63 - 1


def whole_number(name: str, value: Any, least: float = 1, most: float = LARGEST_COUNT) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if int(value) > most:
        raise ValueError(f"{name} must be at most {most}, not {value}")
    return int(value)


def real_number(name: str, value: Any, least: float = -math.inf) -> float:
    if isinstance(value, str | bytes) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if math.isnan(value):
        raise ValueError(f"{name} is NaN")
    if value < least:
        raise ValueError(f"{name} must be at least {least:g}, not {value}")
    return float(value)


def seed_of(value: Any, name: str = "seed") -> int:
    """Any integer will do. None is a fresh seed each time."""
    if value is None:
        return secrets.randbits(64)
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer or None, not {value!r}")
    return int(value) % 2**64


def thread_count(threads: Any) -> int:
    """0 stands for every available core."""
    return 0 if threads is None else whole_number("threads", threads, most=MOST_THREADS)


def search_request(
    target: Any,
    repeats: Any,
    threads: Any,
    repeats_name: str = "repeats",
    prove: Any = False,
    gap: Any = None,
) -> _core.Request:
    if prove not in (True, False):
        raise TypeError(f"prove must be True or False, not {prove!r}")
    request = _core.Request()
    request.prove = bool(prove) or gap is not None
    if gap is not None:
        request.gap = real_number("gap", gap, least=0)
    if target is not None:
        request.target = real_number("target", target)
        if math.isinf(target):
            raise ValueError(f"target must be finite, not {target}")
    if repeats is not None:
        request.repeats = whole_number(repeats_name, repeats, least=0)
    request.threads = thread_count(threads)
    return request
