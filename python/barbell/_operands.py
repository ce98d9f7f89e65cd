"""Everything that SciPy accepts as a matrix, in the forms that the solver takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import aslinearoperator

from . import _native

Array: TypeAlias = NDArray[np.float64]

# A function of the solver's vectors, and the machine epsilon of its arithmetic.
Function: TypeAlias = tuple[Callable[[Array], Array], float]

# The class in which `aslinearoperator` wraps a matrix.
_WRAPPER = type(aslinearoperator(np.eye(1)))

_SINGLE, _DOUBLE = (float(np.finfo(dtype).eps) for dtype in (np.float32, np.float64))


def real(name: str, values: ArrayLike) -> Array:
    """`values` as a C-ordered array of doubles."""
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise NotImplementedError(f"{name} is complex, and must be real")
    return numbers(name, array)


def numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """`values` as a C-ordered array of real or complex doubles."""
    array = np.asarray(values)
    return np.asarray(array, dtype=_double(_working(name, array.dtype)), order="C")


def _working(name: str, dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The one of ARPACK's four types that stands for `dtype`."""
    if dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {dtype}")
    return np.dtype(dtype.char if dtype.char in "fF" else "D" if dtype.kind == "c" else "d")


def _double(dtype: np.dtype[Any]) -> str:
    return "D" if dtype.kind == "c" else "d"


@dataclass(frozen=True)
class Operand:
    """A square matrix. `source` is sparse, an array, or a function of one vector or, if `by_blocks`, of several."""

    name: str
    size: int
    dtype: np.dtype[Any]
    source: Any
    by_blocks: bool = False

    @property
    def epsilon(self) -> float:
        return _SINGLE if self.dtype.char in "fF" else _DOUBLE

    @property
    def has_entries(self) -> bool:
        return not callable(self.source)

    def sparse(self, is_complex: bool = False) -> _native.Matrix:
        rows = self.source
        # Columns serve as the rows of a real symmetric matrix.
        if getattr(rows, "format", None) not in ("csr", "csr" if self.dtype.kind == "c" else "csc"):
            rows = scipy.sparse.csr_array(rows if scipy.sparse.issparse(rows) else np.asarray(rows, self.dtype))
        if not rows.has_canonical_format:
            rows = rows.astype(_double(self.dtype))
            rows.sum_duplicates()
        entries, most = rows.nnz, 2**32 - 1
        if entries + self.size >= most:
            raise ValueError(
                f"{self.name} has {entries} entries in {self.size} rows; together they must be under {most}"
            )
        starts, columns = (_unsigned(part) for part in (rows.indptr, rows.indices[:entries]))
        values = np.ascontiguousarray(rows.data[:entries], "D" if is_complex else _double(self.dtype))
        return _native.Matrix(starts, columns, values)

    def array(self, is_complex: bool) -> NDArray[Any]:
        """Its rows as real numbers, without a copy if it can be helped."""
        if not is_complex:
            rows = self.source.T if self.source.flags.f_contiguous else self.source
            return np.require(rows, self.dtype, ["C", "A"])
        return np.require(self.source, self.dtype.char.upper(), ["C", "A"]).view(self.dtype.char.lower())

    def function(self, is_complex: bool) -> Function:
        """Its product with a vector of the solver, or with four. In a complex problem, two rows make one unknown."""

        def product(x: Array) -> Array:
            if x.ndim == 1:
                return self._times(x.view("D") if is_complex else x).view("d")
            # The solver pads its four columns with zeros.
            block, image = x[::2] + 1j * x[1::2] if is_complex else x, np.zeros(x.shape)
            if (used := np.flatnonzero(block.any(axis=0))).size:
                images = self._times(block[:, used])
                if is_complex:
                    image[::2, used], image[1::2, used] = images.real, images.imag
                else:
                    image[:, used] = images
            return image

        return product, self.epsilon

    def _times(self, x: NDArray[Any]) -> NDArray[Any]:
        if x.dtype.kind == "c" and self.dtype.kind != "c" and not self.by_blocks:
            return np.asarray(self._times(np.array(x.real)) + 1j * self._times(np.array(x.imag)))
        if x.ndim == 2 and not (self.by_blocks or self.has_entries):
            # A product may be a buffer that the next one overwrites.
            return np.transpose([np.array(self._times(column)) for column in np.ascontiguousarray(x.T)])
        given = x.astype(self.dtype.char.upper() if x.dtype.kind == "c" else self.dtype, copy=False)
        given = given[:, None] if self.by_blocks and x.ndim == 1 else given
        image = np.asarray(self.source @ given if self.has_entries else self.source(given))
        if image.shape != given.shape:
            raise ValueError(f"{self.name} turned an array of shape {given.shape} into {image.shape}")
        if image.dtype.kind == "c" and x.dtype.kind != "c":
            raise TypeError(f"{self.name} gave a complex product in a real problem; give it a complex dtype")
        _working(f"the product with {self.name}", image.dtype)
        return np.ascontiguousarray(image, x.dtype).reshape(x.shape)


def _unsigned(indices: NDArray[Any]) -> NDArray[np.uint32]:
    return np.ascontiguousarray(indices.view(np.uint32) if indices.dtype == np.int32 else indices, np.uint32)


def operand(name: str, value: Any, size: int | None = None, *, by_blocks: bool = False) -> Operand:
    """Wraps a sparse or dense matrix or a LinearOperator, and checks its `size` if one is given.

    An operator is called with one vector at a time, as SciPy's `eigsh` does. With `by_blocks` it is
    called with several, as `lobpcg` does, and may be any function.
    """
    source = value.A if type(value) is _WRAPPER else value
    if by_blocks and callable(source):
        shape, dtype = getattr(source, "shape", (size, size)), getattr(source, "dtype", None)
    elif hasattr(source, "matvec"):
        linear = aslinearoperator(source)
        shape, dtype, source, by_blocks = linear.shape, linear.dtype, linear.matvec, False
    else:
        source = source if scipy.sparse.issparse(source) else np.asarray(source)
        shape, dtype, by_blocks = source.shape, source.dtype, False
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"expected square matrix for {name} (shape={shape})")
    if size is not None and shape[0] != size:
        raise ValueError(f"wrong {name} dimensions {tuple(shape)}, should be {size, size}")
    return Operand(name, int(shape[0] or 0), _working(name, np.dtype(dtype or float)), source, by_blocks)
