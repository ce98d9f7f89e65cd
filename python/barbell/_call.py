"""One call of the solver on A x = λ B x, whatever forms A and B have."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._operands import Function, Operand


@dataclass(frozen=True)
class Call:
    """The problem and the limits. The solver chooses everything else."""

    size: int
    is_complex: bool
    epsilon: float
    a: _native.Matrix | NDArray[Any] | Function
    b: _native.Matrix | NDArray[Any] | Function | None
    # An inverse, or a preconditioner.
    helper: Function | None
    modes: int
    start: NDArray[Any] | None
    tolerance: float | None
    max_iterations: int | None
    threads: int
    seed: int = 1
    # The names of a route and a preconditioner. The benchmark sets them, to measure the automatic choice.
    forced: tuple[str, str] | None = None


def native(operand: Operand, is_complex: bool, *, keep_dense: bool) -> _native.Matrix | NDArray[Any] | Function:
    if not operand.has_entries:
        return operand.function(is_complex)
    is_dense = keep_dense and isinstance(operand.source, np.ndarray)
    return operand.array(is_complex) if is_dense else operand.sparse(is_complex)


def fault(result: dict[str, Any], converged: int, wanted: int) -> str | None:
    """Why the solver's `result` is not the pairs asked for, if it is not."""
    if not result["converged"] and converged == wanted:
        return (
            f"No convergence (the pairs have small residuals, but failed their last check). {' '.join(result['notes'])}"
        )
    if not result["converged"]:
        return f"No convergence ({result['outcome'].replace('-', ' ')}, {converged}/{wanted} eigenvectors converged)"
    if result["verified"] is False:
        return "No convergence (a count shows that an eigenvalue was skipped, and no search found it)"
    return None
