"""What Leap's hybrid solvers say of themselves, and of each call."""

import uuid
from collections.abc import Iterable
from typing import Any

import numpy as np

from kiln_qubo import _core, _models
from kiln_qubo._solver import Solver

SOLVER_NAME = f"Kiln {_core.version}"
# Pairs of a model's number of terms and the seconds that are suggested for it, with straight lines between.
SUGGESTED_SECONDS = ((1, 5.0), (1_000_000, 10.0), (10_000_000, 60.0), (500_000_000, 1800.0))
MOST_VARIABLES = 100_000_000
MOST_TERMS = 500_000_000
# The engine takes a longer limit as none.
MOST_HOURS = 277.0


def solver_with(properties: dict[str, Any]) -> Solver:
    return Solver(properties, SOLVER_NAME)


def properties_for(problem_types: Iterable[str], parameters: Iterable[str]) -> dict[str, Any]:
    """Leap's keys, with Kiln's values. The minimum times are only suggestions, and nothing is charged."""
    least_seconds, most_seconds = SUGGESTED_SECONDS[0][1], SUGGESTED_SECONDS[1][1]
    seconds_per_term = (most_seconds - least_seconds) / SUGGESTED_SECONDS[1][0]
    return {
        "category": "hybrid",
        "version": _core.version,
        "supported_problem_types": list(problem_types),
        "parameters": dict.fromkeys(parameters, ""),
        "quota_conversion_rate": 1,
        "maximum_time_limit_hrs": MOST_HOURS,
        "maximum_number_of_variables": MOST_VARIABLES,
        "maximum_number_of_quadratic_variables": MOST_VARIABLES,
        "maximum_number_of_constraints": MOST_VARIABLES,
        "maximum_number_of_biases": MOST_TERMS,
        "minimum_time_limit": [list(point) for point in SUGGESTED_SECONDS],
        "minimum_time_limit_s": least_seconds,
        "num_variables_multiplier": seconds_per_term,
        "num_biases_multiplier": seconds_per_term,
        "num_constraints_multiplier": 0.0,
    }


def _count_terms(model: Any) -> int:
    if _models.is_cqm(model):
        return int(model.num_biases() + len(model.variables))
    if _models.is_dqm(model):
        return int(model.num_cases() + model.num_case_interactions())
    if _models.is_polynomial(model):
        return len(model)
    if hasattr(model, "num_interactions"):
        return int(model.num_variables + model.num_interactions)
    raise TypeError(f"min_time_limit takes one of dimod's models, not {type(model).__name__}")


def suggested_seconds(model: Any) -> float:
    """To a tenth, so that a small model gets the very 5 s that programs compare their own limits with."""
    sizes, seconds = zip(*SUGGESTED_SECONDS, strict=True)
    return round(float(np.interp(_count_terms(model), sizes, seconds)), 1)


class _Info(dict[str, Any]):
    """dimod compares the infos of two SampleSets. Calls with one seed stay equal, whatever their times."""

    _DIFFERING = ("run_time", "charge_time", "problem_id", "problem_data_id")

    def __eq__(self, other: object) -> bool:
        blanks = dict.fromkeys(self._DIFFERING)
        return isinstance(other, dict) and {**self, **blanks} == {**other, **blanks}

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reduce__(self) -> tuple[Any, ...]:
        """A stored SampleSet opens without Kiln."""
        return dict, (dict(self),)


def with_info_of_call(samples: Any, seconds: float, label: str | None) -> Any:
    microseconds = round(1e6 * seconds)
    samples.info.update(run_time=microseconds, charge_time=microseconds, qpu_access_time=0)
    samples.info["problem_id"] = samples.info["problem_data_id"] = str(uuid.uuid4())
    if label is not None:
        samples.info["problem_label"] = label
    # dimod's constructors would make a plain dict of the info, and take an id only from a future, which
    # costs a second copy of the labels.
    samples._info = _Info(samples.info)
    samples._future_wait_id_result = samples.info["problem_id"]
    return samples
