"""Coefficients given as Python functions of the arrays x and y.

A function is first called with symbols in place of arrays. If it only applies NumPy arithmetic to
them, the result is a formula. The mesh can follow a formula's jumps, and evaluating it needs no
Python. Any other function is called with arrays of points whenever its values are needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from . import _native
from ._operands import Array, real

Field: TypeAlias = str | float | Callable[[Any, Any], Any]

# A loop can double a formula's length at each pass, so tracing stops here. The parser's own limit is far lower.
_LONGEST = 100_000

_FUNCTIONS = "exp log log10 sin cos tan arcsin arccos arctan sinh cosh tanh sqrt sign floor ceil"
_ARITHMETIC = {
    **{name: name + "({})" for name in _FUNCTIONS.split()},
    **{name: name + "({}, {})" for name in ("minimum", "maximum", "arctan2", "hypot")},
    "absolute": "abs({})",
    "fabs": "abs({})",
    "negative": "(-{})",
    "positive": "{}",
    "square": "({}^2)",
    "add": "({} + {})",
    "subtract": "({} - {})",
    "multiply": "({}*{})",
    "divide": "({}/{})",
    "power": "({}^{})",
    "remainder": "({0} - {1}*floor({0}/{1}))",
    "heaviside": "if({0} < 0, 0, if({0} > 0, 1, {1}))",
}
_COMPARISONS = {"less": "({} < {})", "less_equal": "({} <= {})", "greater": "({} > {})", "greater_equal": "({} >= {})"}
_LOGIC = {"logical_and": "({} and {})", "logical_or": "({} or {})", "logical_not": "if({}, 0, 1)"}
# What NumPy's operators mean when every operand is Boolean.
_ON_TRUTHS = {
    "bitwise_and": "logical_and",
    "multiply": "logical_and",
    "bitwise_or": "logical_or",
    "add": "logical_or",
    "invert": "logical_not",
}


class _Symbol(NDArrayOperatorsMixin):
    """An array that is known only by its formula. An operation that has no formula raises an exception."""

    def __init__(self, text: str, is_truth: bool = False) -> None:
        if len(text) > _LONGEST:
            raise TypeError("the formula is too long")
        self.text, self.is_truth = text, is_truth

    @staticmethod
    def of(value: Any) -> "_Symbol":
        if isinstance(value, _Symbol):
            return value
        number = np.asarray(value).item() if np.ndim(value) == 0 else None
        if not isinstance(number, Real):
            raise TypeError("a formula holds only real numbers")
        return _Symbol(f"({float(number)!r})" if number < 0 else repr(float(number)), isinstance(number, bool))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None) -> "_Symbol":
        operands, name = [_Symbol.of(value) for value in inputs], ufunc.__name__
        name = _ON_TRUTHS.get(name, name) if all(operand.is_truth for operand in operands) else name
        pattern = {"__call__": _ARITHMETIC | _COMPARISONS | _LOGIC}[method][name]
        result = _Symbol(pattern.format(*(operand.text for operand in operands)), name not in _ARITHMETIC)
        if out is None:
            return result
        target: _Symbol = out[0]
        target.text, target.is_truth = result.text, result.is_truth
        return target

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> "_Symbol":
        operands = [_Symbol.of(value) for value in arguments]
        patterns = {
            (np.where, 3): "if({}, {}, {})",
            (np.clip, 3): "min(max({}, {}), {})",
            (np.zeros_like, 1): "0",
            (np.ones_like, 1): "1",
        }
        # With only Boolean operands the result would be Boolean too, which these patterns do not track.
        if keywords or all(operand.is_truth for operand in operands):
            raise TypeError("this call has no formula")
        return _Symbol(patterns[function, len(operands)].format(*(operand.text for operand in operands)))

    def astype(self, dtype: Any) -> "_Symbol":
        kind = np.dtype(dtype).kind
        if kind != "f" and not (self.is_truth and kind in "biu"):
            raise TypeError("this conversion has no formula")
        return _Symbol(self.text, kind == "b")

    def __setitem__(self, mask: Any, value: Any) -> None:
        if not _Symbol.of(mask).is_truth or self.is_truth:
            raise TypeError("this assignment has no formula")
        self.text = _Symbol(f"if({mask.text}, {_Symbol.of(value).text}, {self.text})").text

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("a symbol has no values")

    def __bool__(self) -> bool:
        raise TypeError("a symbol has no values")


@dataclass(frozen=True)
class Rule:
    """A coefficient, everywhere or in a region. `text` is its formula, or the name of its `function`."""

    coefficient: str
    region: str | None
    text: str
    function: Callable[[Array, Array], Array] | None = None


def rule(coefficient: str, region: str | None, field: Field) -> Rule:
    if isinstance(field, str):
        return Rule(coefficient, region, field)
    if not callable(field):
        if np.ndim(field) != 0:
            raise TypeError(f"the {coefficient} must be a number, a formula or a function of x and y")
        return Rule(coefficient, region, repr(float(real(coefficient, field))))
    if text := _traced(field):
        return Rule(coefficient, region, text)

    def values(x: Array, y: Array) -> Array:
        # The mesher looks for symmetries outside the domain too, where the function may be undefined.
        with np.errstate(all="ignore"):
            return real(f"the {coefficient}", np.broadcast_to(field(x, y), x.shape))

    return Rule(coefficient, region, getattr(field, "__name__", "function"), values)


def _traced(function: Callable[[Any, Any], Any]) -> str | None:
    """The function's formula, or None. A real error in the function is raised later, when it is called with points."""
    try:
        text = _Symbol.of(function(_Symbol("x"), _Symbol("y"))).text
    except Exception:  # noqa: BLE001
        return None
    return text if _native.is_formula(text) else None
