"""`modes` and `compare`, which convert their arguments into a problem and a study for the compiled module."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np

from . import _native
from ._formulas import Field, Rule, rule
from ._results import Modes, Race
from ._shapes import BarbellWarning, Shape, shape_of, whole
from ._threads import get_threads

_DIGITS = 6

T = TypeVar("T")
Coefficient: TypeAlias = Field | Mapping[Any, Field] | None
Boundary: TypeAlias = str | Mapping[Any, str]


@dataclass(frozen=True)
class Statement:
    """What to solve. The compiled module turns it into a `Problem`."""

    shape: Shape
    boundary: list[tuple[str | None, str]]
    rules: list[Rule]
    unknowns: int | None
    refine: int | None
    order: int | None
    mesh_symmetry: bool
    name: str | None


@dataclass(frozen=True)
class Plan:
    """What to find, and how. The compiled module turns it into a `Study`."""

    racing: bool
    modes: int | None
    largest: bool
    tol: float | None
    max_iterations: int | None
    verify: bool | None
    seed: int
    digits: int | None = None
    usual_digits: int | None = None
    near: float | None = None
    between: tuple[float, float] | None = None
    first_mode: int | None = None
    bounds: bool = False
    method: list[str] = field(default_factory=list)
    m: list[int] = field(default_factory=list)
    beta: list[float] = field(default_factory=list)
    momentum: list[str] = field(default_factory=list)
    signs: list[str] = field(default_factory=list)
    restart: list[str] = field(default_factory=list)
    precond: list[str] = field(default_factory=list)
    locking: list[bool] = field(default_factory=list)
    block: int | None = None
    abs_tol: float | None = None
    trials: int = 1


def modes(
    shape: Any,
    k: int | None = None,
    *,
    digits: int | None = None,
    boundary: Boundary = "dirichlet",
    potential: Coefficient = None,
    density: Coefficient = None,
    conductivity: Coefficient = None,
    near: float | None = None,
    between: tuple[float, float] | None = None,
    first_mode: int | None = None,
    largest: bool = False,
    unknowns: float | None = None,
    refine: int | None = None,
    order: int | None = None,
    bounds: bool = False,
    mesh_symmetry: bool = True,
    tol: float | None = None,
    max_iterations: int | None = None,
    verify: bool | None = None,
    seed: int = 1,
    name: str | None = None,
) -> Modes:
    """The lowest modes of −∇·(a∇u) + Vu = λρu on a plane domain.

    >>> found = modes([(0, 0), (2, 0), (2, 1), (0, 1)], k=4, digits=8)
    >>> round(float(found.eigenvalues[0]), 6)
    12.337006

    Parameters
    ----------
    shape
        The corners of a polygon, or a list of polygons of which the inner ones are holes; a
        `Barbell`; the path of an outline, a mesh, or a real or complex matrix; a mesh as
        ``(points, triangles)`` or from meshio; or a sparse matrix A, or a pair ``(A, B)``.
    k
        How many modes: by default one for each lobe of a barbell, and otherwise six.
    digits
        How many digits of the domain's exact eigenvalues to find, from 2 to 12. The default is 6,
        unless `unknowns`, `refine`, `order` or `bounds` fixes the elements.
    boundary
        "dirichlet", "neumann" or "robin:ALPHA"; or a dict that maps the names or tags of the
        boundary's parts to those. The key None covers the rest of the boundary.
    potential, density, conductivity
        V, ρ and a: a number, a formula such as "50*(x^2-1)^2", or a function of the arrays x and y;
        or a dict that maps a mesh's regions to those. The key None covers the rest of the domain.
    near, between, first_mode, largest
        Instead of the lowest modes, find the k nearest a value, all those in an interval, the k
        from a given mode number upwards (the lowest is 1), or the k largest of a matrix.
    unknowns, refine, order
        The number of unknowns to mesh for, how many times to split the triangles of a given mesh,
        and the degree of the elements, which is 1 unless given.
    bounds
        Also find proven lower bounds, for linear elements on a clamped domain.
    mesh_symmetry
        Whether a symmetric shape is meshed from copies of one piece.
    tol, max_iterations, seed
        The relative residual at which the solver stops (1e-8), its iteration limit, and its random seed.
    verify
        Whether to prove by an inertia count that no eigenvalue was skipped. By default the count is
        made if it is predicted to take under two seconds.
    name
        The heading of the table and the pictures.

    Warns
    -----
    BarbellWarning
        For anything that may be wrong with the input or the result, such as digits that were not reached.
    """
    if sum(window is not None for window in (near, between, first_mode)) > 1:
        raise ValueError("give only one of near, between and first_mode")
    if between is not None and np.shape(between) != (2,):
        raise ValueError(f"between takes two numbers, as in between=(100, 200), not {between!r}")
    is_fixed = bounds or largest or any(size is not None for size in (unknowns, refine, order))
    plan = Plan(
        racing=False,
        modes=_count("k", k),
        largest=bool(largest),
        tol=tol,
        max_iterations=_count("max_iterations", max_iterations),
        verify=verify,
        seed=whole("seed", seed),
        digits=_count("digits", digits),
        usual_digits=None if is_fixed else _DIGITS,
        near=near,
        between=None if between is None else (between[0], between[1]),
        first_mode=_count("first_mode", first_mode),
        bounds=bool(bounds),
    )
    equation = {"potential": potential, "density": density, "conductivity": conductivity}
    return Modes(_run(_statement(shape, boundary, equation, unknowns, refine, order, mesh_symmetry, name), plan))


def compare(
    shape: Any,
    k: int | None = None,
    *,
    method: str | Iterable[str] = (),
    m: int | Iterable[int] = (),
    beta: float | Iterable[float] = (),
    momentum: str | Iterable[str] = (),
    signs: str | Iterable[str] = (),
    restart: str | int | Iterable[str | int] = (),
    precond: str | Iterable[str] = (),
    locking: bool | Iterable[bool] = (),
    block: int | None = None,
    trials: int = 1,
    boundary: Boundary = "dirichlet",
    potential: Coefficient = None,
    density: Coefficient = None,
    conductivity: Coefficient = None,
    largest: bool = False,
    unknowns: float | None = None,
    refine: int | None = None,
    order: int | None = None,
    mesh_symmetry: bool = True,
    tol: float | None = None,
    abs_tol: float | None = None,
    max_iterations: int | None = None,
    verify: bool | None = None,
    seed: int = 1,
    name: str | None = None,
) -> Race:
    """Run Baker and Pollock's methods from the same start, on linear elements unless `order` is given.

    Each of `method` to `locking` takes a value or a list, and every combination is run. The
    arguments that are not described here are those of `modes`.

    Parameters
    ----------
    method
        "base", "depth1", "nesterov" and "heavy-ball" by default; also "steepest-descent" and "fixed-beta".
    m
        The degree of the Krylov spaces, 2 by default.
    beta, momentum
        The momentum weight, by default the paper's, and its rule: "fixed", "adaptive" or "safeguarded".
    signs
        The sign of each new Ritz vector: "random" by default, "alternate" or "aligned".
    restart
        When to discard the momentum: "never" by default, "auto", or a number of steps.
    precond
        "none" by default, "auto", "jacobi", "chebyshev", "incomplete", "cholesky", "multigrid" or "amg".
    locking
        Whether to stop working on pairs that have converged; not by default.
    block
        The number of vectors to iterate on, k by default.
    trials
        How many random starts to repeat each run from.
    abs_tol
        Stop at this absolute residual, as the paper does, in place of `tol`.
    """
    if tol is not None and abs_tol is not None:
        raise ValueError("give only one of tol and abs_tol")
    plan = Plan(
        racing=True,
        modes=_count("k", k),
        largest=bool(largest),
        tol=tol,
        max_iterations=_count("max_iterations", max_iterations),
        verify=verify,
        seed=whole("seed", seed),
        method=_listed(method, str),
        m=_listed(m, lambda degree: whole("m", degree)),
        beta=_listed(beta, float),
        momentum=_listed(momentum, str),
        signs=_listed(signs, str),
        restart=_listed(restart, str),
        precond=_listed(precond, str),
        locking=_listed(locking, bool),
        block=_count("block", block),
        abs_tol=abs_tol,
        trials=whole("trials", trials),
    )
    equation = {"potential": potential, "density": density, "conductivity": conductivity}
    return Race(_run(_statement(shape, boundary, equation, unknowns, refine, order, mesh_symmetry, name), plan))


def _count(name: str, value: float | None) -> int | None:
    return None if value is None else whole(name, value)


def _listed(values: Any, convert: Callable[[Any], T]) -> list[T]:
    is_list = isinstance(values, Iterable) and not isinstance(values, str)
    return [convert(value) for value in (values if is_list else [values])]


def _by_part(given: Any) -> list[tuple[str | None, Any]]:
    items = given.items() if isinstance(given, Mapping) else [(None, given)]
    return [(None if part is None else str(part), value) for part, value in items if value is not None]


def _statement(
    shape: Any,
    boundary: Boundary,
    equation: dict[str, Coefficient],
    unknowns: float | None,
    refine: int | None,
    order: int | None,
    mesh_symmetry: bool,
    name: str | None,
) -> Statement:
    if isinstance(mesh_symmetry, str):
        raise TypeError(f"mesh_symmetry must be True or False, not {mesh_symmetry!r}")
    conditions = [(part, str(condition)) for part, condition in _by_part(boundary)]
    rules = [rule(coefficient, *it) for coefficient, given in equation.items() for it in _by_part(given)]
    sizes = _count("unknowns", unknowns), _count("refine", refine), _count("order", order)
    return Statement(shape_of(shape), conditions, rules, *sizes, bool(mesh_symmetry), name)


def _run(statement: Statement, plan: Plan) -> _native.Results:
    results, remarks = _native.run(statement, plan, get_threads())
    if not results.describe()[2]:
        sampled = (rule.coefficient for rule in statement.rules if rule.function)
        remarks += [
            f"The {name} has no formula, so the mesh follows none of its jumps; write those with np.where."
            for name in sampled
        ]
    for remark in remarks:
        warnings.warn(remark, BarbellWarning, stacklevel=3)
    return results
