"""`scipy.sparse.linalg.lobpcg`, on barbell's solver."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._call import Call, fault, native
from ._operands import numbers, operand
from ._threads import get_threads

_MAXITER = 20
_RESTART_CONTROL = 20

# With fewer unknowns than this for each vector, SciPy uses a dense solver, whatever `tol` and `maxiter` say.
_SMALL = 5


def lobpcg(
    A: Any,
    X: ArrayLike,
    B: Any = None,
    M: Any = None,
    Y: ArrayLike | None = None,
    tol: float | None = None,
    maxiter: int | None = None,
    largest: bool = True,
    verbosityLevel: int = 0,
    retLambdaHistory: bool = False,
    retResidualNormsHistory: bool = False,
    restartControl: int = _RESTART_CONTROL,
) -> tuple[Any, ...]:
    """Find the largest or smallest eigenpairs of A x = w B x, as `scipy.sparse.linalg.lobpcg` does.

    Parameters
    ----------
    A, B : sparse matrix, array, LinearOperator or function of an (n, j) array
        Symmetric or Hermitian. B is positive definite, or the identity if None.
    X : array of shape (n, k)
        The start vectors. The results have the same precision.
    M : as A
        A preconditioner. Without one, and without Y, barbell makes its own for matrices.
    Y : array of shape (n, j)
        Constraints: the vectors are kept B-orthogonal to its columns.
    tol : float
        The bound on ‖A x − w B x‖, ignoring any component along B Y. The default is n √ε.
    maxiter : int
        The iteration limit, 20 by default.
    largest : bool
        Whether to find the largest eigenvalues, descending, or the smallest, ascending.
    verbosityLevel : int
        If positive, each iteration is printed at the end.
    retLambdaHistory, retResidualNormsHistory : bool
        Whether to return lists of the values and residuals: at the start, after each iteration, and as returned.
    restartControl : int
        Barbell decides its own restarts, and warns that another value has no effect.

    Returns
    -------
    w : array of shape (k,)
    v : array of shape (n, k), with B-orthonormal columns
    The histories follow, if asked for.

    Warns
    -----
    UserWarning
        If the tolerance was not reached, or an inertia count shows that an eigenvalue was skipped.
        The best pairs so far are returned.
    """
    if X is None or np.ndim(X) != 2:
        raise ValueError("expected rank-2 array for argument X")
    start, dtype = numbers("X", X), np.dtype("d" if np.asarray(X).dtype.char in "dgDG" else "f")
    if np.asarray(X).dtype.kind not in "fc":
        warnings.warn("X does not hold floating-point numbers, so the results are np.float32.", stacklevel=2)
    if restartControl != _RESTART_CONTROL:
        warnings.warn("restartControl has no effect, as barbell decides its own restarts", stacklevel=2)
    size, k = start.shape
    a = operand("A", A, size, by_blocks=True)
    b, m = (None if it is None else operand(name, it, size, by_blocks=True) for name, it in (("B", B), ("M", M)))
    constraints = _constraints(Y, size)
    free = size - constraints.shape[1]
    if k == 0 or (free < size and k > free):
        raise ValueError(f"X has {k} columns, but must have from 1 to {free}")
    is_small = free < _SMALL * k
    if is_small:
        message = f"The problem size {size}, less any constraints, is too small for a block of {k}"
        warnings.warn(f"{message}, so it is solved in full, whatever tol and maxiter say.", stacklevel=2)
    tol = float(tol) if tol is not None and tol > 0 else size * float(np.sqrt(np.spacing(dtype.type(1))))
    is_complex = any(it is not None and it.dtype.kind == "c" for it in (a, b, m, start, constraints))
    call = Call(
        size,
        is_complex,
        max(a.epsilon, b.epsilon if b else 0.0),
        native(a, is_complex, keep_dense=False),
        native(b, is_complex, keep_dense=False) if b else None,
        m.function(is_complex) if m else None,
        min(k, size),
        np.ascontiguousarray(start[:, :size]),
        tolerance=None if is_small else tol,
        max_iterations=None if is_small else _MAXITER if maxiter is None else int(min(max(maxiter, 0), 2**62)),
        threads=get_threads(),
    )
    if verbosityLevel:
        kind = "standard" if b is None else "generalized"
        print(f"Solving {kind} eigenvalue problem of size {size} with a block of {k}")
    result = _native.lobpcg(call, constraints if constraints.size else None, bool(largest))

    (values, residuals), converged = result["history"], int(np.sum(result["residuals"] <= tol))
    if verbosityLevel:
        for iteration, row in enumerate(zip(values, residuals, strict=True)):
            print(f"iteration {iteration}\neigenvalue(s):\n{row[0]}\nresidual norm(s):\n{row[1]}")
    if cause := fault(result, converged, call.modes):
        warnings.warn(
            f"Exited at iteration {len(values) - 1} with accuracies \n{result['residuals']}\n"
            + ("" if converged == call.modes else f"not reaching the requested tolerance {tol}.\n")
            + cause,
            stacklevel=2,
        )
    histories = [
        (retLambdaHistory, [*values, result["values"]]),
        (retResidualNormsHistory, [*residuals, result["residuals"]]),
    ]
    lists = ([np.squeeze(row.astype(dtype)) for row in rows] for is_wanted, rows in histories if is_wanted)
    vectors = result["vectors"].astype(dtype.char.upper() if is_complex else dtype, copy=False)
    return result["values"].astype(dtype), vectors, *lists


def _constraints(Y: ArrayLike | None, size: int) -> NDArray[Any]:
    if Y is not None and np.ndim(Y) != 2:
        warnings.warn(f"Expected rank-2 array for argument Y, not rank {np.ndim(Y)}, so it is ignored.", stacklevel=3)
    constraints = numbers("Y", Y) if Y is not None and np.ndim(Y) == 2 else np.zeros((size, 0))
    if constraints.shape[0] != size:
        raise ValueError(f"Y must have {size} rows and a column for each constraint (shape={constraints.shape})")
    return constraints
