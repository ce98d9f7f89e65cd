"""One type for everything that SciPy accepts as a matrix: sparse matrices, arrays, operators and functions."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import aslinearoperator

from . import _native

Array: TypeAlias = NDArray[np.float64]
Function: TypeAlias = Callable[[Array], Array]

# The class in which `aslinearoperator` wraps a matrix.
_WRAPPER = type(aslinearoperator(np.eye(1)))

# An array with fewer entries than this stays a matrix, since its inertia count takes negligible time.
_LARGE_ARRAY = 300**2


def real(name: str, values: ArrayLike) -> Array:
    """`values` as a C-ordered array of doubles."""
    array = np.asarray(values)
    _check_real(name, array.dtype)
    return np.asarray(array, dtype=np.float64, order="C")


def _check_real(name: str, dtype: np.dtype[Any]) -> None:
    if dtype.kind == "c":
        raise NotImplementedError(f"{name} is complex, and barbell solves only real symmetric problems")
    if dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {dtype}")


def _square(name: str, shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"expected square matrix for {name} (shape={shape})")
    return int(shape[0])


class Operator:
    """A linear map on vectors of length `size`. `product` receives them as the columns of an array of `dtype`."""

    def __init__(self, name: str, size: int, dtype: Any, product: Callable[[Any], Any]) -> None:
        _check_real(name, np.dtype(dtype))
        self.name, self.size, self._product = name, size, product
        self.dtype: np.dtype[Any] = np.dtype(np.float32 if dtype == np.float32 else np.float64)

    def __call__(self, block: Array) -> Array:
        # The solver works on four columns at a time, and pads with columns of zeros.
        used, image = np.flatnonzero(block.any(axis=0)), np.zeros(block.shape)
        if used.size:
            product = real(f"the product with {self.name}", self._product(block[:, used].astype(self.dtype)))
            if product.shape != (self.size, used.size):
                raise ValueError(f"{self.name} turned an array of shape {self.size, used.size} into {product.shape}")
            image[:, used] = product
        return image

    @property
    def rounding(self) -> float:
        """The machine epsilon of its products."""
        return float(np.finfo(self.dtype).eps)

    def entries(self) -> "Matrix":
        """Its matrix, from a product with each unit vector."""
        return Matrix(self.name, self(np.eye(self.size)).astype(self.dtype))


class Matrix(Operator):
    """An operator whose entries are known. They are stored as doubles, and `dtype` records their original precision."""

    def __init__(self, name: str, matrix: Any) -> None:
        matrix = matrix if scipy.sparse.issparse(matrix) else np.asarray(matrix)
        super().__init__(name, _square(name, matrix.shape), matrix.dtype, lambda block: self.rows @ block)
        rows = scipy.sparse.csr_array(matrix.astype(np.float64, copy=False))
        if not rows.has_canonical_format:
            rows = rows.copy()
            rows.sum_duplicates()
        self.rows: Any = rows

    def __call__(self, block: Array) -> Array:
        return np.ascontiguousarray(self._product(block))

    @property
    def rounding(self) -> float:
        return float(np.finfo(np.float64).eps)

    def entries(self) -> "Matrix":
        return self

    @cached_property
    def native(self) -> _native.Matrix:
        rows, most = self.rows, np.iinfo(np.uint32).max
        if max(rows.nnz, self.size) >= most:
            raise ValueError(f"{self.name} has {rows.nnz} entries in {self.size} rows; both must be under {most}")
        starts, columns = (np.ascontiguousarray(part, dtype=np.uint32) for part in (rows.indptr, rows.indices))
        return _native.Matrix(starts, columns[: rows.nnz], np.ascontiguousarray(rows.data[: rows.nnz]))

    def symmetrised(self) -> "Matrix":
        """Its symmetric part, if the two triangles agree to half their digits; otherwise itself."""
        sizes = abs(self.rows).max(axis=1).toarray().ravel()
        skew = (self.rows - self.rows.T).tocoo()
        allowed = np.sqrt(np.finfo(self.dtype).eps) * np.minimum(sizes[skew.row], sizes[skew.col])
        return Matrix(self.name, (self.rows + self.rows.T) / 2) if np.all(abs(skew.data) <= allowed) else self


def by_products(name: str, value: Any) -> Operator | None:
    """Wraps a large, mostly full array as an operator, since BLAS multiplies by it far faster than a sparse kernel."""
    if not isinstance(value, np.ndarray) or value.size < _LARGE_ARRAY or 4 * np.count_nonzero(value) < value.size:
        return None
    array = np.asarray(value)
    return Operator(name, _square(name, array.shape), array.dtype, lambda block: array @ block)


def operand(name: str, value: Any, size: int | None = None, *, by_blocks: bool = False) -> Operator:
    """Wraps a sparse or dense matrix or a LinearOperator, and checks its `size` if one is given.

    An operator is called with one vector at a time, as SciPy's `eigsh` does. With `by_blocks` it is
    called with several, as `lobpcg` does, and may be any function.
    """
    value = value.A if type(value) is _WRAPPER else value
    result: Operator
    if by_blocks and callable(value) and size is not None:
        dtype = getattr(value, "dtype", None) or np.float64
        result = Operator(name, _square(name, getattr(value, "shape", (size, size))), dtype, value)
    elif hasattr(value, "matvec"):
        linear = aslinearoperator(value)

        def each(block: Any) -> Any:
            # A product may be a buffer that the next one overwrites.
            return np.transpose([np.array(linear.matvec(column)) for column in np.ascontiguousarray(block.T)])

        result = Operator(name, _square(name, linear.shape), linear.dtype or np.float64, each)
    else:
        result = Matrix(name, value)
    if size is not None and result.size != size:
        raise ValueError(f"wrong {name} dimensions {result.size, result.size}, should be {size, size}")
    return result
