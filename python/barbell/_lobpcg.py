"""`scipy.sparse.linalg.lobpcg`, on barbell's solver."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from ._operands import Array, operand, real
from ._pencil import Pencil, Request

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
        Real and symmetric. B is positive definite, or the identity if None.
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
    start, dtype = real("X", X), np.dtype(np.float64 if np.asarray(X).dtype.char in "dg" else np.float32)
    if np.asarray(X).dtype.kind != "f":
        warnings.warn("X does not hold floating-point numbers, so the results are np.float32.", stacklevel=2)
    if restartControl != _RESTART_CONTROL:
        warnings.warn("restartControl has no effect, as barbell decides its own restarts", stacklevel=2)
    size, k = start.shape
    b, preconditioner = (
        None if it is None else operand(name, it, size, by_blocks=True) for name, it in zip("BM", (B, M), strict=True)
    )
    pencil = Pencil(operand("A", A, size, by_blocks=True), b, preconditioner)
    constraints = np.zeros((size, 0)) if Y is None else real("Y", Y)
    if constraints.ndim != 2 or constraints.shape[0] != size:
        raise ValueError(f"Y must have {size} rows and a column for each constraint (shape={constraints.shape})")
    free = size - constraints.shape[1]
    if k == 0 or (free < size and k > free):
        raise ValueError(f"X has {k} columns, but must have from 1 to {free}")
    if constraints.size:
        pencil, start = _constrained(pencil, constraints, start, largest)

    request = Request(min(k, size), largest=bool(largest), start=np.ascontiguousarray(start[:, :size]))
    if free >= _SMALL * k:
        tol = float(tol) if tol is not None and tol > 0 else size * float(np.sqrt(np.spacing(dtype.type(1))))
        most = _MAXITER if maxiter is None else int(min(max(maxiter, 0), 2**62))
        request = replace(request, tolerance=tol, absolute=True, max_iterations=most)
    solution = pencil.solve(request)
    pairs, (values, residuals) = solution.pairs, solution.history
    if verbosityLevel:
        for iteration, row in enumerate(zip(values, residuals, strict=True)):
            print(f"iteration {iteration}\neigenvalue(s):\n{row[0]}\nresidual norm(s):\n{row[1]}")
    if pairs.fault:
        warnings.warn(
            f"Exited at iteration {len(values) - 1} with accuracies \n{solution.residuals}\n"
            + ("" if pairs.converged.all() else f"not reaching the requested tolerance {request.tolerance}.\n")
            + pairs.fault,
            stacklevel=2,
        )
    histories = [
        (retLambdaHistory, [*values, pairs.values]),
        (retResidualNormsHistory, [*residuals, solution.residuals]),
    ]
    lists = ([np.squeeze(row.astype(dtype)) for row in rows] for is_wanted, rows in histories if is_wanted)
    return pairs.values.astype(dtype), pairs.vectors.astype(dtype, copy=False), *lists


def _constrained(pencil: Pencil, constraints: Array, start: Array, largest: bool) -> tuple[Pencil, Array]:
    """A pencil that equals this one on the complement of the constraints, and start vectors in that complement.

    With B-orthonormal constraints Y and P = I − Y YᵀB, its stiffness is PᵀA P + s B Y YᵀB. So the
    columns of Y become eigenvectors, and their eigenvalue s is put beyond the wanted ones.
    """
    y = _orthonormal(pencil, constraints)
    if y.shape != constraints.shape:
        raise ValueError("Linearly dependent constraints")
    by = pencil.times_mass(y)

    def project(block: Array) -> Array:
        return block - y @ (by.T @ block)

    def restrict(block: Array) -> Array:
        return block - by @ (y.T @ block)

    # By interlacing, the wanted eigenvalues lie no further into the spectrum than these Ritz values.
    rough = _orthonormal(pencil, project(pencil.rough_vectors(min(start.shape[1] + 1, pencil.size - y.shape[1]))))
    bounds = np.linalg.eigvalsh(rough.T @ pencil.a(rough))
    margin = 2 * float(abs(bounds).max()) or 1.0
    beyond = bounds[0] - margin if largest else bounds[-1] + margin
    stiffness = pencil.derived(lambda block: restrict(pencil.a(project(block))) + beyond * by @ (by.T @ block))
    if (inner := pencil.preconditioner) is None:
        return Pencil(stiffness, pencil.b), project(start)
    weighted = pencil.times_mass(rough)
    scale = np.vdot(weighted, inner(weighted)) / rough.shape[1]
    constrained = Pencil(stiffness, pencil.b, lambda block: project(inner(restrict(block))) + scale * y @ (y.T @ block))
    return constrained, project(start)


def _orthonormal(pencil: Pencil, block: Array) -> Array:
    """A B-orthonormal basis of the columns' span."""
    basis = scipy.linalg.orth(block / np.maximum(np.linalg.norm(block, axis=0), np.finfo(float).tiny))
    factor = scipy.linalg.cholesky(basis.T @ pencil.times_mass(basis), lower=True)
    return np.ascontiguousarray(scipy.linalg.solve_triangular(factor, basis.T, lower=True).T)
