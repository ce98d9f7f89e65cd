"""Translates ARPACK's `which` and `sigma` into requests for consecutive eigenvalues, which the solver can find."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse.linalg

from ._operands import Array, Function, Matrix, Operator
from ._pencil import TOLERANCE, Pairs, Pencil, Request

# Two solves may have found the same eigenvalue if their values agree to this many tolerances. Their vectors
# then show whether they did: for different eigenvalues they overlap only by about their residuals.
_OVERLAP = 100.0

# The tolerance of a rough solve, which only has to show whether one end of the spectrum holds wanted pairs.
_GLANCE = 1e-2

# Converting an operator with at most this many rows to a matrix takes fewer products than a few MINRES solves.
_READABLE = 1000


@dataclass
class Search:
    """Finds `request.modes` pairs of the pencil. The request's start is used only at an end of the spectrum."""

    pencil: Pencil
    request: Request

    def unshifted(self, which: str) -> Pairs:
        k = self.request.modes
        if which in ("LM", "SM"):
            return self.farthest(0.0) if which == "LM" else self.shifted("LM", 0.0, None)
        low = {"SA": k, "LA": 0, "BE": k // 2}[which]
        return self.ends(low, k - low)

    def shifted(self, which: str, sigma: float, inverse: Operator | None) -> Pairs:
        """The pairs that `which` picks among the values 1/(λ − σ). `inverse` is the user's own (A − σB)⁻¹."""
        k = self.request.modes
        if which == "SM":
            return self.farthest(sigma)
        if inverse:
            return self._inverted(which, sigma, inverse)
        if not self.pencil.matrices() and self.pencil.size <= _READABLE:
            return Search(self.pencil.entries(), self.request).shifted(which, sigma, None)
        if which == "LM" and self._is_likely_low(sigma):
            lowest = self.ends(k, 0)
            if not lowest.fault and sigma <= (lowest.values[0] + lowest.values[-1]) / 2:
                return lowest
        if not self.pencil.matrices():
            return self._inverted(which, sigma, self.pencil.derived(_minres(self.pencil.shifted(sigma).a)))
        inside = replace(self.request, start=None)
        if which == "LM":
            return self.pencil.solve(replace(inside, near=sigma)).pairs
        count = self.pencil.solve(replace(inside, between=(sigma, sigma), modes=1))
        if count.pairs.fault:
            return count.pairs
        # In descending order of 1/(λ − σ), the eigenvalues run from σ to the highest, then from the lowest to σ.
        under = count.first_mode - 1
        first = (under - {"SA": k, "LA": 0, "BE": k // 2}[which]) % self.pencil.size
        if first + k >= self.pencil.size:
            return self.ends(first + k - self.pencil.size, self.pencil.size - first)
        return self.pencil.solve(replace(inside, first_mode=first + 1)).pairs if first else self.ends(k, 0)

    def ends(self, low: int, high: int) -> Pairs:
        """The `low` lowest pairs and the `high` highest."""
        if low == 0 or high == 0:
            return self._end(low + high, largest=low == 0)
        return self._joined(self._end(low, largest=False), self._end(high, largest=True))

    def farthest(self, centre: float) -> Pairs:
        k, largest = self.request.modes, self._mean() >= centre
        shares = (self.pencil.size, 0) if 2 * k > self.pencil.size else None
        if shares or (not self.pencil.matrices() and (shares := self._shares(centre, largest))):
            pairs = self.ends(*shares)
            return pairs[np.argsort(-abs(pairs.values - centre), kind="stable")[:k]]
        pairs = self._end(k, largest)
        reach = float(pairs.values[-1] - centre) * (1 if largest else -1) if not pairs.fault else 0.0
        if pairs.fault or (reach > 0 and self._ends_within(centre, -reach if largest else reach)):
            return pairs
        others = self._end(k, not largest)
        order = np.argsort(-abs((pairs + others).values - centre), kind="stable")[:k]
        taken = int(np.sum(order < k))
        pairs, others = pairs[:taken], others[: k - taken]
        return self._joined(others, pairs) if largest else self._joined(pairs, others)

    def _shares(self, centre: float, largest: bool) -> tuple[int, int] | None:
        """How many of the lowest and of the highest pairs may be among the farthest from `centre`.

        Rough solves at each end decide. For an operator, this avoids slowly converging pairs that are then dropped.
        """
        k, sign = self.request.modes, 1 if largest else -1
        own = self._glance(centre, k, largest)
        if own is None or own[-1] <= 0:
            return None
        counts = (0, k)
        if not self._ends_within(centre, -sign * own[-1]):
            if (other := self._glance(centre + sign * own[-1], k, not largest)) is None:
                return None
            other = other - own[-1]
            cut = (1 - 10 * _GLANCE) * np.sort(np.r_[own, other])[-k]
            counts = (int(np.sum(other >= cut)), int(np.sum(own >= cut)))
        return None if sum(counts) > self.pencil.size else counts if largest else (counts[1], counts[0])

    def _glance(self, origin: float, count: int, largest: bool) -> Array | None:
        """Estimates how far beyond `origin` the outermost `count` eigenvalues at one end lie, farthest first."""
        request = Request(count, largest=largest, tolerance=_GLANCE, seed=self.request.seed)
        end = self.pencil.shifted(origin).solve(request).pairs
        return None if end.fault else end.values if largest else -end.values

    def _end(self, count: int, largest: bool) -> Pairs:
        return self.pencil.solve(replace(self.request, modes=count, largest=largest)).pairs

    def _joined(self, low: Pairs, high: Pairs) -> Pairs:
        """Joins the pairs from both ends, each outermost first.

        If both ends reach the same multiple eigenvalue, the low end is solved again to supply orthogonal vectors.
        """
        limit = _OVERLAP * max(self.request.tolerance, self.pencil.a.rounding, TOLERANCE)
        while not (low.fault or high.fault):
            overlaps = abs(low.vectors.T @ self.pencil.times_mass(high.vectors)).max(axis=0, initial=0.0)
            width = float(np.max(abs((low + high).values)))
            shared = (overlaps > TOLERANCE) & (high.values - low.values.max(initial=-np.inf) <= limit * width)
            if not shared.any():
                break
            low, high = self._end(low.values.size + int(shared.sum()), largest=False), high[~shared]
        return low + high

    def _mean(self) -> float:
        """A value in the bulk of the spectrum."""
        if matrices := self.pencil.matrices():
            a, b = matrices
            return float(a.rows.diagonal().sum() / ((b.rows.diagonal().sum() if b else a.size) or 1.0))
        rough = self.pencil.rough_vectors(1)
        return float(np.vdot(rough, self.pencil.a(rough)) / np.vdot(rough, self.pencil.times_mass(rough)))

    def _ends_within(self, centre: float, offset: float) -> bool:
        """Whether the spectrum ends short of `centre + offset`, by Gershgorin's discs or else by a rough solve."""
        if shifted := self.pencil.shifted(centre + offset).matrices():
            rows = shifted[0].rows
            if np.all(-np.sign(offset) * 2 * rows.diagonal() >= np.ravel(abs(rows).sum(axis=1))):
                return True
        end = self._glance(centre + 2 * offset, 1, offset > 0)
        return end is not None and -end[0] / abs(offset) > 1 + 5 * _GLANCE

    def _is_likely_low(self, sigma: float) -> bool:
        """Whether the pairs nearest `sigma` are likely to be the lowest, which need no factorisation.

        By Weyl's law, the kth eigenvalue of a plane problem is more than k/n times the smallest aᵢᵢ/bᵢᵢ.
        """
        if not (matrices := self.pencil.matrices()):
            return sigma <= 0 < self._mean()
        a, b = matrices
        stiffness, mass = a.rows.diagonal(), b.rows.diagonal() if b else 1.0
        return bool(stiffness.sum() > 0 and np.all(self.request.modes / a.size * stiffness >= max(sigma, 0.0) * mass))

    def _inverted(self, which: str, sigma: float, inverse: Operator) -> Pairs:
        """Works on B (A − σB)⁻¹ B x = θ B x, whose eigenvalues are θ = 1/(λ − σ)."""
        mass, b = self.pencil.times_mass, self.pencil.b
        operator = Pencil(inverse, b).derived(lambda block: mass(inverse(mass(block))))
        pairs = Search(Pencil(operator, b, _jacobi(b)), self.request).unshifted(which)
        # One step of inverse iteration removes components in the null space of B, and damps high-frequency errors.
        vectors = inverse(mass(pairs.vectors)) / pairs.values
        vectors /= np.sqrt(np.sum(vectors * mass(vectors), axis=0))
        return replace(pairs, values=sigma + 1 / pairs.values, vectors=vectors)


def _jacobi(b: Operator | None) -> Function | None:
    if not isinstance(b, Matrix):
        return None
    diagonal = b.rows.diagonal()[:, None]
    return lambda block: np.divide(block, diagonal, out=np.zeros(block.shape), where=diagonal > 0)


def _minres(shifted: Operator) -> Function:
    """The inverse of an operator by MINRES, as accurate as the operator's rounding allows."""
    size = shifted.size
    linear = scipy.sparse.linalg.LinearOperator((size, size), lambda x: shifted(x.reshape(size, 1)), dtype=float)

    def solve(right: Array) -> Array:
        x = scipy.sparse.linalg.minres(linear, right, rtol=shifted.rounding, maxiter=50 * size)[0]
        if not np.linalg.norm(linear @ x - right) <= shifted.rounding ** (1 / 3) * np.linalg.norm(right):
            raise ValueError(
                "MINRES cannot solve with A - sigma M, which is singular or nearly so; "
                "move sigma, or give OPinv, or give A and M as matrices"
            )
        return np.asarray(x)

    return lambda block: np.column_stack([solve(column) for column in block.T.astype(float)])
