"""One call of the solver on A x = λ B x, whatever forms A and B have."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _native
from ._operands import Array, Function, Matrix, Operator
from ._threads import get_threads

# An eigenvalue's error is about the square of the residual, so this gives nearly full double precision.
TOLERANCE = 1e-8

# In single precision, the smallest attainable residual is this many times the rounding error of a product.
_SINGLE_SLACK = 10.0

# The relative asymmetry at which an operator is refused. One with an inner iteration has some, but far less.
_SKEW = 1e-3


@dataclass(frozen=True)
class Request:
    """What to find and when to stop. The fields mirror the solver's options."""

    modes: int
    largest: bool = False
    near: float | None = None
    between: tuple[float, float] | None = None
    first_mode: int | None = None
    tolerance: float = TOLERANCE
    absolute: bool = False
    max_iterations: int | None = None
    verify: bool = True
    seed: int = 1
    start: Array | None = None


@dataclass(frozen=True)
class Pairs:
    """Eigenpairs in any order, or the best approximations reached."""

    values: Array
    vectors: Array
    # Whether each pair has converged. `fault` says why these are not the pairs asked for, or is None if they are.
    converged: NDArray[np.bool_]
    fault: str | None

    def __getitem__(self, indices: slice | NDArray[Any]) -> "Pairs":
        return Pairs(self.values[indices], self.vectors[:, indices], self.converged[indices], self.fault)

    def __add__(self, other: "Pairs") -> "Pairs":
        values, converged = np.r_[self.values, other.values], np.r_[self.converged, other.converged]
        return Pairs(values, np.hstack([self.vectors, other.vectors]), converged, self.fault or other.fault)


@dataclass(frozen=True)
class Solution:
    pairs: Pairs
    residuals: Array
    first_mode: int
    # The Ritz values and the residuals, with a row for the start and for each iteration.
    history: tuple[Array, Array]


@dataclass
class Pencil:
    a: Operator
    b: Operator | None = None
    preconditioner: Function | None = None

    @property
    def size(self) -> int:
        return self.a.size

    def matrices(self) -> tuple[Matrix, Matrix | None] | None:
        """A and B, if the entries of both are known."""
        return (self.a, self.b) if isinstance(self.a, Matrix) and isinstance(self.b, Matrix | None) else None

    def times_mass(self, block: Array) -> Array:
        return block if self.b is None else self.b(block)

    def shifted(self, shift: float) -> "Pencil":
        """The pencil whose eigenvalues are `shift` lower."""
        if matrices := self.matrices():
            a, b = matrices
            mass = b.rows if b else scipy.sparse.identity(self.size, format="csr")
            return replace(self, a=Matrix(a.name, a.rows - shift * mass))
        return replace(self, a=self.derived(lambda block: self.a(block) - shift * self.times_mass(block)))

    def derived(self, product: Function) -> Operator:
        """Wraps a `product` that is built from A and B, and so has the precision of the less precise of them."""
        coarsest = max(part.rounding for part in (self.a, self.b) if part)
        return Operator(self.a.name, self.size, np.float32 if coarsest > np.finfo(float).eps else float, product)

    def rough_vectors(self, count: int) -> Array:
        return np.random.default_rng(0).standard_normal((self.size, count))

    def entries(self) -> "Pencil":
        """The same pencil, with its operators converted to matrices."""
        return Pencil(self.a.entries(), self.b and self.b.entries())

    def finest_tolerance(self) -> float:
        """The tolerance that gives eigenvalues to full precision. It is lower if they are close and far from zero."""
        rough = self.rough_vectors(1)
        image, weighted = self.a(rough), self.times_mass(rough)
        with np.errstate(all="ignore"):
            centred = image - np.vdot(rough, image) / np.vdot(rough, weighted) * weighted
            spread = np.linalg.norm(centred) / np.linalg.norm(image)
        return TOLERANCE * float(np.clip(np.nan_to_num(10 * spread, nan=1.0), 1e-6, 1.0))

    def check_symmetry(self) -> None:
        """Refuses an operator that is plainly not symmetric. The solver checks matrices itself."""
        for part in (self.a, self.b):
            if part and not isinstance(part, Matrix):
                rough = self.rough_vectors(2)
                form = rough.T @ (image := part(rough))
                if abs(form[0, 1] - form[1, 0]) > _SKEW * np.linalg.norm(image):
                    raise ValueError(f"{part.name} is not symmetric: x·{part.name}y and y·{part.name}x differ")

    def solve(self, request: Request) -> Solution:
        request = self._attainable(request)
        fields = self._call(request)
        is_at_end = request.near is None and request.between is None and request.first_mode is None
        is_limited = fields["outcome"] == "rounding-limit" and not request.absolute
        if is_limited and not fields["converged"] and is_at_end:
            # Rounding allows no smaller residual. The solver verifies only pairs that it accepts, so solve
            # again from these at the default tolerance, where it accepts them at once.
            fields = self._call(replace(request, tolerance=TOLERANCE, start=fields["vectors"]))
        is_converged = fields["converged"] or (is_limited and not is_at_end)
        converged = (fields["residuals"] <= request.tolerance) | is_converged
        fault = None
        if not is_converged:
            reason = fields["outcome"].replace("-", " ")
            fault = f"No convergence ({reason}, {converged.sum()}/{request.modes} eigenvectors converged)"
        elif fields["verified"] is False:
            fault = "No convergence (a count shows that an eigenvalue was skipped, and no search found it)"
        pairs = Pairs(fields["values"], fields["vectors"], converged, fault)
        return Solution(pairs, fields["residuals"], fields["first_mode"], fields["history"])

    def _attainable(self, request: Request) -> Request:
        """Raises the tolerance to the residual that single-precision products leave, which no iteration removes."""
        rounding = max(part.rounding for part in (self.a, self.b) if part)
        if rounding <= np.finfo(float).eps:
            return request
        if not request.absolute and request.tolerance >= np.sqrt(rounding):
            return request
        rough = self.rough_vectors(1)
        noise = rounding * float(np.linalg.norm(self.a(rough)) / np.sqrt(np.vdot(rough, self.times_mass(rough))))
        least = max(_SINGLE_SLACK * noise, np.finfo(float).tiny)
        return replace(request, absolute=True, tolerance=max(least, request.tolerance if request.absolute else 0.0))

    def _call(self, request: Request) -> dict[str, Any]:
        if not (matrices := self.matrices()):
            return _native.solve(self.size, self.a, self.b, self.preconditioner, request, get_threads())

        def solve(a: Matrix, b: Matrix | None) -> dict[str, Any]:
            mass = b.native if b else None
            return _native.solve(self.size, a.native, mass, self.preconditioner, request, get_threads())

        try:
            return solve(*matrices)
        except _native.NotSymmetric:
            a, b = matrices[0].symmetrised(), matrices[1] and matrices[1].symmetrised()
        self.a, self.b = a, b
        return solve(a, b)
