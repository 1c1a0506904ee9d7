"""The public way to build a model, from arrays."""

import math
import numbers
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core
from kiln_qubo._checks import real_number, whole_number
from kiln_qubo._models import GivenModel
from kiln_qubo._weights import FIRST_INEXACT, real_array, without_masked

# Each kind with its default bounds. The order is that of array_models.cpp.
KINDS = {
    "binary": (0.0, 1.0),
    "spin": (-1.0, 1.0),
    "integer": (0.0, math.inf),
    "real": (0.0, math.inf),
    "semi-integer": (0.0, math.inf),
    "semi-continuous": (0.0, math.inf),
}
ROW_OF_OBJECTIVE = -1
# Modelling tools write a missing bound as this or more.
MISSING_BOUND = 1e20

Floats = NDArray[np.float64]
Places = NDArray[np.int64]
# From the place of a variable, or a tuple of places for a product, to a coefficient. () is the constant.
Terms = Mapping[Any, Any]


def _floats(values: Any, name: str) -> Floats:
    try:
        return real_array(values)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must hold real numbers") from None


def _bounds(values: Any, defaults: Floats, name: str) -> Floats:
    """One number for all or one for each. None stands for the default."""
    given = np.asarray(values)
    if given.shape not in ((), defaults.shape):
        raise ValueError(f"{name} has the shape {given.shape}, and must be one number or {len(defaults)}")
    if given.dtype.kind == "O":
        given = np.where(np.equal(given, None), defaults, given)  # type: ignore[call-overload, unused-ignore]
    bounds = np.broadcast_to(_floats(given, name), defaults.shape)
    if np.isnan(bounds).any():
        raise ValueError(f"{name} holds NaN")
    return np.where(np.abs(bounds) >= MISSING_BOUND, np.copysign(math.inf, bounds), bounds)


def _entries(matrix: Any, name: str) -> tuple[tuple[int, ...], Places, Places, Any]:
    """The shape, and the rows, the columns and the values of its entries."""
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        if len(sparse.shape) == 1:
            sparse = sparse.reshape(1, -1)
        return sparse.shape, sparse.row, sparse.col, sparse.data
    dense = np.atleast_2d(np.asarray(without_masked(matrix)))
    if dense.ndim != 2:
        raise ValueError(f"{name} must be a matrix, but its shape is {dense.shape}")
    rows, columns = np.nonzero(_floats(dense, name))
    return dense.shape, rows, columns, dense[rows, columns]


class Model:
    """Variables, a polynomial objective, and rows between two bounds. `solve` and `conflict` take it.

    Arrays and terms know a variable by its place, which `add_variables` returns. Results have its label.
    A call that raises an error leaves the model as it was.
    """

    def __init__(self, *, maximize: bool = False) -> None:
        self.maximize = bool(maximize)
        self._places: dict[Hashable, int] = {}
        self._kinds: list[int] = []
        self._bounds: list[Floats] = []  # Each has a column of lower ones and a column of upper ones.
        self._row_labels: list[Hashable] = []
        self._row_bounds: list[tuple[float, float]] = []
        self._sets: list[tuple[int, list[int], list[float]]] = []
        self._set_labels: list[Hashable] = []
        # By degree: arrays of rows, coefficients and factors; and single terms, which are slow as arrays.
        self._blocks: defaultdict[int, list[tuple[Places, Floats, Places]]] = defaultdict(list)
        self._terms: defaultdict[int, list[tuple[int, float, tuple[int, ...]]]] = defaultdict(list)

    def __repr__(self) -> str:
        sense = "maximise" if self.maximize else "minimise"
        constraints = len(self._row_labels) + len(self._sets)
        return f"<Model to {sense}, with {len(self._places)} variables and {constraints} constraints>"

    @property
    def variables(self) -> list[Hashable]:
        """The labels, by place."""
        return list(self._places)

    def add_variables(
        self,
        labels: int | Iterable[Hashable],
        kind: str | Sequence[str] = "binary",
        lower: Any = None,
        upper: Any = None,
    ) -> Places:
        """Returns their places.

        Args:
            labels: One for each, or their number, and then each is labelled by its place.
            kind: "binary", "spin", "integer", "real", "semi-integer" or "semi-continuous".
            lower: By default 0. Like `kind` and `upper`, it is one for all or one for each.
            upper: By default none, but 1 for a bit.
        """
        if isinstance(labels, str):
            raise TypeError(f"labels must be a list or a number; write [{labels!r}] for one variable")
        first = len(self._places)
        if isinstance(labels, numbers.Integral):
            labels = range(first, first + whole_number("the number of variables", labels, least=0))
        assert isinstance(labels, Iterable)
        places: dict[Hashable, int] = {}
        for place, label in enumerate(labels, first):
            if label in self._places or places.setdefault(label, place) != place:
                raise ValueError(f"two variables have the label {label!r}")
        kinds = [kind] * len(places) if isinstance(kind, str) else list(kind)
        if len(kinds) != len(places):
            raise ValueError(f"there are {len(kinds)} kinds for {len(places)} variables")
        for unknown in set(kinds) - set(KINDS):
            raise ValueError(f"the kind {unknown!r} is none of {', '.join(KINDS)}")

        codes = list(map({name: code for code, name in enumerate(KINDS)}.__getitem__, kinds))
        defaults = np.array(list(KINDS.values()))[codes].reshape(-1, 2)
        bounds = np.column_stack(
            (_bounds(lower, defaults[:, 0], "lower"), _bounds(upper, defaults[:, 1], "upper"))
        )
        is_bit, is_spin = (np.equal(codes, list(KINDS).index(name)) for name in ("binary", "spin"))
        bounds[is_bit] = np.column_stack((np.maximum(bounds[is_bit, 0], 0), np.minimum(bounds[is_bit, 1], 1)))
        for k in np.flatnonzero(is_spin & (bounds != defaults).any(axis=1)):
            raise ValueError(f"the spin {list(places)[k]!r} takes no bounds but -1 and 1")
        for k in np.flatnonzero(bounds[:, 0] > bounds[:, 1]):
            raise ValueError(f"the lower bound of {list(places)[k]!r} is above the upper one")
        self._places |= places
        self._kinds += codes
        self._bounds.append(bounds)
        return np.arange(first, len(self._places))

    def add_objective(self, linear: Any = None, quadratic: Any = None, constant: float = 0) -> None:
        """Adds `linear @ x + x @ quadratic @ x + constant`. Both halves of the matrix count.

        The arrays are dense or SciPy's, with an entry for each variable so far. `linear` may also be a dict
        of terms, as in `add_row`.
        """
        terms = self._checked_terms({(): constant})
        blocks = []
        if isinstance(linear, Mapping) and not hasattr(linear, "tocoo"):
            terms += self._checked_terms(linear)
        elif linear is not None:
            _, columns, values = self._checked_entries(linear, "linear", rows=1)
            blocks.append((values, columns[:, None]))
        if quadratic is not None:
            firsts, seconds, values = self._checked_entries(quadratic, "quadratic", rows=len(self._places))
            blocks.append((values, np.column_stack((firsts, seconds))))
        self._keep_terms(ROW_OF_OBJECTIVE, terms)
        for values, factors in blocks:
            self._blocks[factors.shape[1]].append((np.full(len(values), ROW_OF_OBJECTIVE), values, factors))

    def add_rows(
        self, matrix: Any, lower: Any = None, upper: Any = None, labels: Iterable[Hashable] | None = None
    ) -> None:
        """Requires `lower <= matrix @ x <= upper`. The matrix has a column for each variable so far.

        A bound is one number for all rows or one for each, and None is none. Rows are by default labelled by
        their places.
        """
        shape = np.shape(matrix)
        count = shape[0] if len(shape) == 2 else 1
        rows, columns, values = self._checked_entries(matrix, "matrix", count)
        first = len(self._row_labels)
        names = list(range(first, first + count) if labels is None else labels)
        if len(names) != count:
            raise ValueError(f"there are {len(names)} labels for {count} rows")
        lows = _bounds(lower, np.full(count, -math.inf), "lower")
        highs = _bounds(upper, np.full(count, math.inf), "upper")
        for k in np.flatnonzero(lows > highs):
            raise ValueError(f"the lower bound of row {names[k]!r} is above the upper one")
        self._row_labels += names
        self._row_bounds += zip(lows.tolist(), highs.tolist(), strict=True)
        self._blocks[1].append((rows + first, values, columns[:, None]))

    def add_row(
        self, terms: Terms, lower: float | None = None, upper: float | None = None, label: Hashable = None
    ) -> None:
        """Requires `lower <= the sum of the terms <= upper`.

        The terms are a dict from a place, or from a tuple of places for their product, to a coefficient.
        """
        row = len(self._row_labels)
        label = row if label is None else label
        low = -math.inf if lower is None else real_number("lower", lower)
        high = math.inf if upper is None else real_number("upper", upper)
        if low > high:
            raise ValueError(f"the lower bound of row {label!r} is above the upper one")
        self._keep_terms(row, self._checked_terms(terms))
        self._row_labels.append(label)
        self._row_bounds.append(
            (-math.inf if low <= -MISSING_BOUND else low, math.inf if high >= MISSING_BOUND else high)
        )

    def add_sos(self, order: int, weights: Mapping[Any, float], label: Hashable = None) -> None:
        """At most `order` of these variables are not 0, and those are neighbours by weight."""
        order = whole_number("order", order, most=2)
        members = [self._checked_place(place) for place in weights]
        self._sets.append((order, members, [real_number("a weight", each) for each in weights.values()]))
        self._set_labels.append(f"sos {len(self._set_labels)}" if label is None else label)

    def _checked_place(self, place: Any) -> int:
        if type(place) is not int and not isinstance(place, np.integer):
            raise TypeError(
                f"a term knows a variable by its place, which add_variables returns, not by {place!r}"
            )
        if not 0 <= place < len(self._places):
            raise ValueError(f"there is no variable at place {place}")
        return int(place)

    def _checked_terms(self, terms: Terms) -> list[tuple[float, tuple[int, ...]]]:
        checked = []
        for key, given in terms.items():
            factors = tuple(map(self._checked_place, key if isinstance(key, tuple) else (key,)))
            coefficient = given if type(given) is float else real_number(f"the coefficient of {key}", given)
            if not math.isfinite(coefficient):
                raise ValueError(f"the coefficient of {key} is {coefficient}, not a finite number")
            checked.append((coefficient, factors))
            # What a double has lost of a large integer becomes a second term, since the engine adds exactly.
            if abs(coefficient) >= FIRST_INEXACT:
                checked.append((float(int(given) - int(coefficient)), factors))
        return checked

    def _checked_entries(self, matrix: Any, name: str, rows: int) -> tuple[Places, Places, Floats]:
        shape, firsts, seconds, given = _entries(matrix, name)
        if shape != (rows, len(self._places)):
            raise ValueError(
                f"{name} has the shape {np.shape(matrix)}, but there are {len(self._places)} variables"
            )
        values = _floats(given, name)
        for k in np.flatnonzero(~np.isfinite(values)):
            raise ValueError(
                f"{name} has {values[k]} for {self.variables[seconds[k]]!r}, not a finite number"
            )
        large = np.flatnonzero(np.abs(values) >= FIRST_INEXACT)
        lost = [float(int(given[k]) - int(values[k])) for k in large]
        firsts, seconds = (np.concatenate((each, each[large]), dtype=np.int64) for each in (firsts, seconds))
        return firsts, seconds, np.concatenate((values, lost))

    def _keep_terms(self, row: int, terms: Iterable[tuple[float, tuple[int, ...]]]) -> None:
        for coefficient, factors in terms:
            self._terms[len(factors)].append((row, coefficient, factors))

    def _terms_by_row(self, degree: int) -> tuple[Places, Floats, Places]:
        blocks = list(self._blocks.get(degree, ()))
        if single := self._terms.get(degree):
            rows, coefficients, factors = zip(*single, strict=True)
            blocks.append((np.array(rows), np.array(coefficients), np.array(factors, dtype=np.int64)))
        all_rows, all_coefficients, all_factors = map(np.concatenate, zip(*blocks, strict=True))
        order = np.argsort(all_rows, kind="stable")
        return all_rows[order], all_coefficients[order], all_factors[order]

    def _for_engine(self, maximize: bool) -> GivenModel:
        lower, upper = np.concatenate([np.empty((0, 2)), *self._bounds]).T.copy()
        row_lower, row_upper = np.array(self._row_bounds).reshape(-1, 2).T.copy()
        labels = self._row_labels + self._set_labels
        core = _core.model_file_from_arrays(
            self.maximize or maximize,
            (np.array(self._kinds, dtype=np.uint8), lower, upper, list(map(str, self._places))),
            [self._terms_by_row(degree) for degree in sorted({*self._blocks, *self._terms})],
            row_lower,
            row_upper,
            self._sets,
            list(map(repr, labels)),
        )
        return GivenModel(core, self.variables, row_labels=labels)
