"""`scipy.sparse.linalg.eigsh`, on barbell's solver."""

import operator
import warnings
import zlib
from typing import Any, Literal, overload

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import ArpackNoConvergence

from ._operands import Array, by_products, operand, real
from ._pencil import Pencil, Request
from ._which import Search

Floats = NDArray[np.floating[Any]]

_WHICH = ("LM", "SM", "LA", "SA", "BE")

# An operator with at most this many rows is converted to a matrix, which takes fewer products than iterating.
_SMALL = 100

# Up to this many pairs, a large dense array is used through its products. For more, a full solve is faster.
_FEW = 20

# The default `maxiter` for operators: this many iterations for each row, as in SciPy, clipped to the range below.
_ITERATIONS_PER_ROW = 10
_ITERATIONS = (1000, 20_000)


@overload
def eigsh(
    A: Any,
    k: int = 6,
    M: Any = None,
    sigma: float | None = None,
    which: str = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    return_eigenvectors: Literal[True] = True,
    Minv: Any = None,
    OPinv: Any = None,
    mode: str = "normal",
    rng: Any = None,
) -> tuple[Floats, Floats]: ...
@overload
def eigsh(
    A: Any,
    k: int = 6,
    M: Any = None,
    sigma: float | None = None,
    which: str = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    *,
    return_eigenvectors: Literal[False],
    Minv: Any = None,
    OPinv: Any = None,
    mode: str = "normal",
    rng: Any = None,
) -> Floats: ...
def eigsh(
    A: Any,
    k: int = 6,
    M: Any = None,
    sigma: float | None = None,
    which: str = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    return_eigenvectors: bool = True,
    Minv: Any = None,
    OPinv: Any = None,
    mode: str = "normal",
    rng: Any = None,
) -> tuple[Floats, Floats] | Floats:
    """Find k eigenpairs of the real symmetric problem A x = w M x, as `scipy.sparse.linalg.eigsh` does.

    Parameters
    ----------
    A, M : sparse matrix, array or LinearOperator
        M is positive semidefinite, or the identity if None. Sparse matrices are by far the fastest.
        With operators, barbell cannot count the eigenvalues to prove that none was skipped.
    k : int
        The number of pairs, which must be less than the number of rows of A.
    sigma : float
        Makes `which` choose among the values 1/(w − sigma), so that "LM" gives the w nearest it.
    which : "LM", "SM", "LA", "SA" or "BE"
        Largest or smallest in magnitude, largest or smallest, or half from each end.
    v0 : array
        The start vector, if one pair at an end of the spectrum is wanted. Otherwise it seeds the random start.
    ncv : int
        It only scales `maxiter`. Barbell chooses the size of its own basis, and warns if this is given.
    maxiter : int
        The iteration limit. With `sigma`, "SM" or operators, ncv − k steps count as one, as in ARPACK.
    tol : float
        The bound on ‖A x − w M x‖ / (|w| ‖M x‖). 0 means 1e-8, or less if the eigenvalues are close
        together and far from zero. The error of w is about the square of this, divided by the relative gap.
    return_eigenvectors : bool
        If False, only the values are returned, in SciPy's order for that case.
    Minv, OPinv : matrix or LinearOperator
        Minv is M⁻¹, and is used as a preconditioner for operators. OPinv is (A − sigma M)⁻¹, and
        replaces barbell's own linear solves.
    mode : "normal"
        The buckling and Cayley modes are not supported.
    rng : seed or numpy.random.Generator
        Seeds the start. Without it every call gives the same result.

    Returns
    -------
    w : array of shape (k,), ascending
    v : array of shape (n, k), with M-orthonormal columns

    Raises
    ------
    scipy.sparse.linalg.ArpackNoConvergence
        If some pair did not converge, or an inertia count shows that one was skipped. The exception
        holds the pairs that converged.
    NotImplementedError
        For complex input, and for the other modes.
    """
    if mode in ("buckling", "cayley"):
        raise NotImplementedError(f"mode={mode!r} is not supported; barbell has only mode='normal'")
    if mode != "normal":
        raise ValueError(f"unrecognized mode {mode!r}")
    if which not in _WHICH:
        raise ValueError(f"which must be one of {' '.join(_WHICH)}")
    is_few_outermost = sigma is None and which in ("LM", "LA") and M is None and k <= _FEW
    a, k = (is_few_outermost and by_products("A", A)) or operand("A", A), operator.index(k)
    pencil = Pencil(a, None if M is None else operand("M", M, a.size))
    if k <= 0:
        raise ValueError("k must be greater than 0.")
    if k >= a.size:
        warnings.warn("k >= N for N * N square matrix, so all N pairs are returned.", RuntimeWarning, stacklevel=2)
        if scipy.sparse.issparse(A) or not pencil.matrices():
            raise TypeError("k >= N needs dense arrays; use A.toarray() or reduce k.")
        k, which, sigma, OPinv = a.size, "LA", None, None
    if OPinv is not None and sigma is None:
        raise ValueError("OPinv should not be specified with sigma = None.")
    if Minv is not None and (M is None or sigma is not None):
        raise ValueError("Minv should be specified only with M, and with sigma = None.")
    if ncv is not None and ncv <= k < a.size:
        raise ValueError(f"ncv must be k<ncv<=n, ncv={ncv}")
    if maxiter is not None and not maxiter > 0:
        raise ValueError(f"maxiter must be positive, maxiter={maxiter}")
    if not np.isfinite(real("sigma", sigma or 0)) or not np.isfinite(real("tol", tol)):
        raise ValueError(f"sigma and tol must be finite, not {sigma} and {tol}")

    pencil = pencil.entries() if a.size <= _SMALL else pencil
    pencil.check_symmetry()
    uses_minv = not pencil.matrices() and which != "SM"
    for name, value, is_used in (("ncv", ncv, False), ("Minv", Minv, uses_minv), ("OPinv", OPinv, which != "SM")):
        if value is not None and not is_used:
            warnings.warn(f"{name} has no effect here, as barbell finds these pairs without it", stacklevel=2)
    if Minv is not None and uses_minv:
        pencil.preconditioner = operand("Minv", Minv, a.size)
    if maxiter is not None and (sigma is not None or which == "SM" or not pencil.matrices()):
        maxiter *= (ncv or max(2 * k + 1, 20)) - k
    elif maxiter is None and not pencil.matrices():
        maxiter = int(np.clip(_ITERATIONS_PER_ROW * a.size, *_ITERATIONS))
    start = None if v0 is None else _start(v0, a.size)
    seed = 1 if rng is None else int(np.random.default_rng(rng).integers(2**63))
    request = Request(
        k,
        tolerance=float(tol) if tol > 0 else pencil.finest_tolerance(),
        max_iterations=None if maxiter is None else int(min(maxiter, 2**62)),
        seed=seed if start is None else zlib.crc32(start.tobytes(), seed % 2**32),
        start=start if k == 1 else None,
    )

    search, inverse = Search(pencil, request), None if OPinv is None else operand("OPinv", OPinv, a.size)
    pairs = search.unshifted(which) if sigma is None else search.shifted(which, float(sigma), inverse)
    order = np.argsort(pairs.values, kind="stable")
    pairs = pairs[order[pairs.converged[order]]]
    values, vectors = pairs.values.astype(a.dtype), np.ascontiguousarray(pairs.vectors, dtype=a.dtype)
    if pairs.fault:
        raise ArpackNoConvergence(pairs.fault, values, vectors)
    if return_eigenvectors:
        return values, vectors
    # ARPACK's order puts the values that best fit `which` last.
    key = {"LM": abs(values), "SM": -abs(values), "SA": -values}.get(which, values) if sigma is None else values
    return values[np.argsort(key, kind="stable")]


def _start(v0: ArrayLike, size: int) -> Array:
    start = real("v0", v0)
    if start.size != size or not np.isfinite(start).all() or not start.any():
        raise ValueError(f"v0 must hold {size} finite numbers, not all zero (shape={start.shape})")
    return start.reshape(size, 1)
