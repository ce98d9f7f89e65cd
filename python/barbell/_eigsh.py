"""`scipy.sparse.linalg.eigsh`, on barbell's solver."""

import operator
import warnings
import zlib
from typing import Any, Literal, overload

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import ArpackNoConvergence

from . import _native
from ._call import Call, fault, native
from ._operands import Operand, numbers, operand, real
from ._shapes import BarbellWarning
from ._threads import get_threads

Floats = NDArray[np.floating[Any]]

_WHICH = ("LM", "SM", "LA", "SA", "BE")

# Starting a second thread takes longer than it saves on a matrix with fewer entries than this.
_FEW_ENTRIES = 10_000

# The residual under which a pair of a failed solve counts as converged, unless `tol` is given.
_CONVERGED = 1e-8

_SECTOR = (
    "v0 has no part along one of the eigenvectors found, so it may lie in a sector of some symmetry. SciPy can stay in "
    "such a sector, but barbell always searches the whole space. To keep to a sector, restrict A to it."
)


class Eigenpairs(tuple[Floats, NDArray[Any]]):
    """The tuple `(w, v)` that `eigsh` returns, which also tells how it was found.

    Attributes
    ----------
    check : "count" or "second-start"
        Why no eigenvalue is missing: an inertia count proves it, or a search from new random vectors found none.
    route : str
        The algorithm: "lanczos", "iteration", "slices" or "dense".
    notes : list of str
        What the solver chose, and why.
    """

    check: str
    route: str
    notes: list[str]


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
) -> Eigenpairs: ...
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
) -> Eigenpairs | Floats:
    """Find k eigenpairs of the symmetric or Hermitian problem A x = w M x, as `scipy.sparse.linalg.eigsh` does.

    Parameters
    ----------
    A, M : sparse matrix, array or LinearOperator
        Real or complex. M is positive semidefinite, or the identity if None.
    k : int
        The number of pairs, which must be less than the number of rows of A.
    sigma : float
        Makes `which` choose among the values 1/(w − sigma), so that "LM" gives the w nearest it.
    which : "LM", "SM", "LA", "SA" or "BE"
        Largest or smallest in magnitude, largest or smallest, or half from each end.
    v0 : array
        The start vector, if one pair is wanted. Otherwise it seeds the random start. Either way the whole space is
        searched, and a warning says if v0 lacked one of the vectors found.
    ncv : int
        It only scales `maxiter`. Barbell chooses the size of its own basis.
    maxiter : int
        The iteration limit. As in ARPACK, ncv − k steps count as one.
    tol : float
        The bound on ‖A x − w M x‖ / (|w| ‖M x‖). 0 means 1e-8, or less if the eigenvalues are close
        together and far from zero. The error of w is about the square of this, divided by the relative gap.
    return_eigenvectors : bool
        If False, only the values are returned, in SciPy's order for that case.
    Minv, OPinv : matrix or LinearOperator
        M⁻¹ and (A − sigma M)⁻¹, in place of barbell's own linear solves. The result is still checked against A and M.
    mode : "normal", "buckling" or "cayley"
        With `sigma`, the last two make `which` choose among w/(w − sigma) and (w + sigma)/(w − sigma).
        For buckling, A is positive semidefinite and M may be indefinite.
    rng : seed or numpy.random.Generator
        Seeds the start. Without it every call gives the same result.

    Returns
    -------
    w : array of shape (k,), ascending
    v : array of shape (n, k), with M-orthonormal columns, or for buckling with M given, A-orthonormal ones
    The two come as an `Eigenpairs`, which is a tuple.

    Raises
    ------
    scipy.sparse.linalg.ArpackNoConvergence
        If some pair did not converge, or an inertia count shows that one was skipped. The exception
        holds the pairs that converged.
    """
    a, k = operand("A", A), operator.index(k)
    b = None if M is None else operand("M", M, a.size)
    _check(k, which, sigma, mode, maxiter, tol)
    if k >= a.size:
        return _all_pairs(A, M, a, b, return_eigenvectors)
    if OPinv is not None and sigma is None:
        raise ValueError("OPinv should not be specified with sigma = None.")
    if Minv is not None and (M is None or sigma is not None):
        raise ValueError("Minv should be specified only with M, and with sigma = None.")
    if ncv is not None and ncv <= k:
        raise ValueError(f"ncv must be k<ncv<=n, ncv={ncv}")

    name, given = ("Minv", Minv) if OPinv is None else ("OPinv", OPinv)
    inverse = None if given is None else operand(name, given, a.size)
    is_complex = any(it.dtype.kind == "c" for it in (a, b, inverse) if it)
    start = None if v0 is None else _start(v0, a.size, is_complex)
    seed = 1 if rng is None else int(np.random.default_rng(rng).integers(2**63))
    basis = ncv or max(2 * k + 1, 20)
    is_small = a.size < _FEW_ENTRIES and getattr(a.source, "size", a.size) < _FEW_ENTRIES
    call = Call(
        a.size,
        is_complex,
        max(a.epsilon, b.epsilon if b else 0.0),
        native(a, is_complex, keep_dense=True),
        native(b, is_complex, keep_dense=True) if b else None,
        inverse.function(is_complex) if inverse else None,
        k,
        start,
        tolerance=float(tol) if tol > 0 else None,
        max_iterations=None if maxiter is None else int(min(basis + maxiter * (basis - k), 2**62)),
        threads=1 if is_small else get_threads(),
        seed=seed if start is None else zlib.crc32(start.tobytes(), seed % 2**32),
    )
    result = _native.eigsh(call, which, None if sigma is None else float(np.real(sigma)), mode)

    order = np.argsort(result["values"], kind="stable")
    if not result["converged"]:
        order = order[result["residuals"][order] <= (call.tolerance or _CONVERGED)]
    values, vectors = result["values"][order].astype(a.dtype.char.lower()), result["vectors"]
    vectors = vectors if np.array_equal(order, np.arange(vectors.shape[1])) else vectors.take(order, axis=1)
    vectors = vectors.astype(a.dtype.char.upper() if is_complex else a.dtype, copy=False)
    if message := fault(result, order.size, k):
        raise ArpackNoConvergence(message, values, vectors)
    if result["start_was_lacking"]:
        warnings.warn(_SECTOR, BarbellWarning, stacklevel=2)
    if return_eigenvectors:
        pairs = Eigenpairs((values, vectors))
        pairs.check, pairs.route, pairs.notes = result["check"], result["route"], result["notes"]
        return pairs
    # ARPACK's order puts the values that best fit `which` last.
    key = {"LM": abs(values), "SM": -abs(values), "SA": -values}.get(which, values) if sigma is None else values
    return np.asarray(values[np.argsort(key, kind="stable")])


def _check(k: int, which: str, sigma: float | None, mode: str, maxiter: int | None, tol: float) -> None:
    if k <= 0:
        raise ValueError("k must be greater than 0.")
    if which not in _WHICH:
        raise ValueError(f"which must be one of {' '.join(_WHICH)}")
    if sigma is not None and mode not in ("normal", "buckling", "cayley"):
        raise ValueError(f"unrecognized mode {mode!r}")
    if maxiter is not None and not maxiter > 0:
        raise ValueError(f"maxiter must be positive, maxiter={maxiter}")
    if np.imag(numbers("sigma", sigma or 0)):
        raise ValueError(f"sigma must be real, as the eigenvalues are, not {sigma}")
    if not np.isfinite(sigma or 0) or not np.isfinite(real("tol", tol)):
        raise ValueError(f"sigma and tol must be finite, not {sigma} and {tol}")


def _all_pairs(A: Any, M: Any, a: Operand, b: Operand | None, with_vectors: bool) -> Eigenpairs | Floats:
    """SciPy hands this case to LAPACK, and so does barbell."""
    warnings.warn("k >= N for N * N square matrix, so all N pairs are returned.", RuntimeWarning, stacklevel=3)
    if scipy.sparse.issparse(A) or hasattr(A, "matvec") or hasattr(M, "matvec"):
        raise TypeError("k >= N needs dense arrays; use A.toarray() or reduce k.")
    mass = b and (b.source.toarray() if scipy.sparse.issparse(b.source) else b.source)
    if not with_vectors:
        return np.asarray(scipy.linalg.eigh(a.source, mass, eigvals_only=True))
    pairs = Eigenpairs(scipy.linalg.eigh(a.source, mass))
    pairs.check, pairs.route, pairs.notes = "count", "dense", []
    return pairs


def _start(v0: ArrayLike, size: int, is_complex: bool) -> NDArray[Any]:
    start = numbers("v0", v0) if is_complex else real("v0", v0)
    if start.size != size or not np.isfinite(start).all() or not start.any():
        raise ValueError(f"v0 must hold {size} finite numbers, not all zero (shape={start.shape})")
    return start.reshape(size, 1)
