"""Seeded calls of eigsh on small matrices of every kind, each judged against LAPACK."""

import warnings
from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.csgraph
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator

import barbell


def path(n, ends=2.0):
    return np.diag(np.r_[ends, np.full(n - 2, 2.0), ends]) - np.eye(n, k=1) - np.eye(n, k=-1)


def links(rng, n, degree):
    upper = np.triu(rng.random((n, n)) < degree / n, 1) * (rng.random((n, n)) if rng.random() < 0.5 else 1.0)
    return upper + upper.T


def grid(rng, n):
    """A square one has double eigenvalues, and one with as many copies as its side."""
    rows, ends = max(int(n**0.5), 2), rng.choice([1.0, 2.0])
    columns = rows + rng.integers(2)
    return np.kron(path(rows, ends), np.eye(columns)) + np.kron(np.eye(rows), path(columns, ends))


def with_values(rng, values):
    turn = np.linalg.qr(rng.standard_normal((len(values),) * 2))[0]
    return (turn * values) @ turn.T


def kernel(rng, n):
    points = rng.standard_normal((n, rng.integers(1, 6)))
    return np.exp(-((points[:, None] - points) ** 2).sum(axis=2) / rng.choice([0.3, 10]))


def star(rng, n):
    matrix = np.zeros((n, n))
    matrix[0, 1:] = matrix[1:, 0] = 1
    return scipy.sparse.csgraph.laplacian(matrix) if rng.random() < 0.5 else matrix


KINDS = {
    "path": lambda rng, n: path(n, rng.choice([1.0, 2.0])),
    "grid": grid,
    "hopping": lambda rng, n: (matrix := grid(rng, n)) - np.diag(np.diag(matrix)),
    "adjacency": lambda rng, n: links(rng, n, rng.choice([1.5, 6])),
    "laplacian": lambda rng, n: scipy.sparse.csgraph.laplacian(links(rng, n, rng.choice([1.5, 6]))),
    "disorder": lambda rng, n: (matrix := grid(rng, n)) + np.diag(rng.uniform(-6, -2, len(matrix))),
    "full": lambda rng, n: (matrix := rng.standard_normal((n, n))) + matrix.T,
    "kernel": kernel,
    "low rank": lambda rng, n: (tall := rng.standard_normal((n, rng.integers(1, 6)))) @ tall.T,
    "copies": lambda rng, n: np.kron(np.eye(copies := rng.integers(2, 6)), path(max(n // copies, 2))),
    "clusters": lambda rng, n: with_values(rng, rng.integers(-4, 9, n) + 10.0 ** rng.integers(-11, -2) * rng.random(n)),
    "graded": lambda rng, n: np.diag(rng.choice([-1, 1, 1], n) * 10 ** rng.uniform(-3, 3, n)),
    "far from zero": lambda rng, n: path(n) + 1e4 * np.eye(n),
    "star": star,
}


def mass_for(rng, kind, n):
    if kind == "diagonal":
        return np.diag(10 ** rng.uniform(-2, 1, n))
    if kind == "full":
        return with_values(rng, rng.uniform(0.2, 3, n))
    return np.eye(n) - path(n) / 6 if kind == "banded" else None


@dataclass
class Case:
    a: np.ndarray
    m: np.ndarray | None
    # The finite eigenvalues.
    values: np.ndarray
    settings: dict
    forms: tuple
    name: str


def singular_mass(rng, a):
    """A definite stiffness with some massless unknowns, or with Lagrange multipliers, and its finite eigenvalues."""
    n, lacking = len(a), rng.integers(1, len(a) // 3 + 1)
    a = a + (0.1 * abs(a).max() + 1e-3 - np.linalg.eigvalsh(a)[0]) * np.eye(n)
    masses = rng.uniform(0.5, 2, n)
    if rng.random() < 0.5:
        light, heavy = np.split(rng.permutation(n), [lacking])
        masses[light] = 0
        condensed = a[heavy][:, heavy] - a[heavy][:, light] @ np.linalg.solve(a[light][:, light], a[light][:, heavy])
        return a, np.diag(masses), scipy.linalg.eigvalsh(condensed, np.diag(masses[heavy]))
    constraints = (np.eye(n) - rng.choice([0, 0.5]) * np.eye(n, k=1))[rng.permutation(n)[:lacking]]
    free, order = scipy.linalg.null_space(constraints), rng.permutation(n + lacking)
    bordered = np.block([[a, constraints.T], [constraints, np.zeros((lacking, lacking))]])
    values = scipy.linalg.eigvalsh(free.T @ a @ free, (free.T * masses) @ free)
    return bordered[order][:, order], np.diag(np.r_[masses, np.zeros(lacking)][order]), values


def draw(seed):
    rng = np.random.default_rng(seed)
    kind, mass = rng.choice(list(KINDS)), rng.choice(["none"] * 4 + ["diagonal", "banded", "full", "singular"])
    a = KINDS[kind](rng, int(rng.choice([6, 12, 30, 70, 150, 300]) * rng.uniform(1, 1.3))) * 10.0 ** rng.choice(
        [0, 0, -7, 6]
    )
    dtype = np.dtype("d" if mass == "singular" else rng.choice(list("ddddfDDF")))
    mode = rng.choice(["none"] * 3 + ["normal"] * 3 + ["buckling", "cayley"])
    which = rng.choice(["LM", "LM", "SM", "LA", "SA", "BE"])
    if mass == "singular":
        (a, m, values), mode, which = singular_mass(rng, a), "normal", "LM"
    else:
        m = mass_for(rng, mass, len(a))
        if mode == "buckling":
            # The stiffness is definite, and the other matrix need not be.
            other = a / (abs(a).max() or 1) + 0.37 * np.eye(len(a))
            a, m = (path(len(a)) + 0.1 * np.eye(len(a)) if m is None else m), other
        if dtype.kind == "c":
            phases = np.triu(rng.uniform(-1, 1, a.shape) * (mode != "buckling" and rng.random() < 0.7), 1)
            gauge = np.exp(2j * np.pi * rng.random(len(a)))
            a, m = (
                it if it is None else gauge[:, None] * it * gauge.conj()
                for it in (a * np.exp(1j * (phases - phases.T)), m)
            )
        a, m = (it if it is None else ((it + it.conj().T) / 2).astype(dtype) for it in (a, m))
        wide_a, wide_m = (it if it is None else it.astype(np.result_type(dtype, float)) for it in (a, m))
        values = (
            1 / scipy.linalg.eigvalsh(wide_m, wide_a) if mode == "buckling" else scipy.linalg.eigvalsh(wide_a, wide_m)
        )

    settings = {"k": int(min(rng.choice([1, 2, 3, 6, 10, 25]), len(values) - 1)), "which": str(which)}
    forms = [rng.choice(["sparse", "sparse", "dense", "operator"]) for _ in "AM"]
    forms[1] = forms[0] if rng.random() < 0.7 else forms[1]
    if mode != "none":
        size, on = abs(values).max() or 1.0, rng.choice(values)
        shifts = [
            on,
            on + 1e-7 * size,
            on - 1e-3 * size,
            (on + rng.choice(values)) / 2,
            values.min() - 0.01 * size,
            0.0,
        ]
        sigma = float(rng.choice(shifts))
        settings |= {"sigma": sigma if abs(sigma) > 1e-6 * size or mode == "normal" else 0.3 * size, "mode": str(mode)}
    if rng.random() < 0.15:
        settings["tol"] = float(rng.choice([1e-4, 1e-6, 1e-11]))
    if rng.random() < 0.2:
        settings["v0"] = np.ones(len(a)) if rng.random() < 0.5 else rng.standard_normal(len(a))
    has_inverse = rng.random() < 0.25 and (mode != "none" or m is not None)
    return Case(a, m, values, settings, (*forms, has_inverse), f"{kind}, {mass} mass, {dtype}")


def in_form(matrix, form):
    if matrix is None or form == "dense":
        return matrix
    return (
        scipy.sparse.csr_array(matrix)
        if form == "sparse"
        else LinearOperator(matrix.shape, matrix.dot, dtype=matrix.dtype)
    )


def own_inverse(case):
    """OPinv or Minv by LAPACK, unless a pivot vanishes."""
    mass, sigma = np.eye(len(case.a), dtype=case.a.dtype) if case.m is None else case.m, case.settings.get("sigma")
    factor = scipy.linalg.lu_factor(mass if sigma is None else case.a - sigma * mass)
    inverse = LinearOperator(mass.shape, lambda x: scipy.linalg.lu_solve(factor, x), dtype=mass.dtype)
    is_finite = abs(np.diag(factor[0])).min() > 1e-25 * abs(factor[0]).max()
    return {"Minv" if sigma is None else "OPinv": inverse} if is_finite else {}


def chosen(values, k, which, sigma=None, mode="normal", **_):
    if sigma is not None:
        above = {"normal": 1.0, "buckling": values, "cayley": values + sigma}[mode]
        keys = above / np.where(values == sigma, 1e-300, values - sigma)
    else:
        keys = values
    order = np.argsort(abs(keys) if which in ("LM", "SM") else keys)
    low = {"LM": 0, "LA": 0, "SM": k, "SA": k, "BE": k // 2}[which]
    return np.r_[order[:low], order[len(order) - k + low :]].astype(int)


def fault(case, w, v):
    """What is wrong with this answer, if anything."""
    a, m = (it if it is None else it.astype(np.result_type(it.dtype, float)) for it in (case.a, case.m))
    values, settings, w = case.values, case.settings, w.astype(float)
    is_single, tolerance = case.a.dtype.char in "fF", settings.get("tol", 0)
    if is_buckling := settings.get("mode") == "buckling":
        a, m = m, a
    # Buckling is judged by the reciprocals, which are the eigenvalues of a definite pencil.
    exact, got = (1 / values, 1 / w) if is_buckling else (values, w)
    noise = (3e-5 if is_single else 1e-11) * abs(exact).max()
    allowed = noise + max(2 * tolerance, 2e-8) * abs(got)

    mv = v if m is None else m @ v
    if abs(v.conj().T @ mv - np.eye(len(w))).max() > (2e-3 if is_single else max(1e-6, tolerance)):
        return "the vectors are not orthonormal"
    room = 10 * (noise + max(tolerance, 1e-8) * abs(got).max()) * np.linalg.norm(mv, axis=0)
    if np.any(np.linalg.norm(a @ v - mv * got, axis=0) > room + noise * np.linalg.norm(v, axis=0) * (m is not None)):
        return "a residual is large"

    # Each answer takes the place of an eigenvalue, and the choice is made again. It must then be the one chosen,
    # but for ties, which may fall either way within the allowance.
    others = list(exact)
    for value, room in zip(got, allowed, strict=True):
        nearest = int(np.argmin(abs(np.array(others) - value)))
        if abs(others.pop(nearest) - value) > 2 * room:
            return f"{value} is no eigenvalue, or is there too often"
    width = 2 * (noise + max(2 * tolerance, 2e-8) * abs(exact))
    options = [exact + side * width for side in (0, -1, 1)]
    if "sigma" in settings:
        # Any number of the values at the shift may be taken for under it.
        pole = 1 / settings["sigma"] if is_buckling else settings["sigma"]
        at_pole = np.flatnonzero(abs(exact - pole) <= width)
        for under in range(min(len(at_pole), len(w)) + 1) if len(at_pole) else ():
            for side in (-1, 1):
                options.append(exact.copy())
                options[-1][at_pole] = pole + side * width[at_pole] * np.where(np.arange(len(at_pole)) < under, 1, -1)
    for moved in options:
        taken = exact[chosen(1 / moved if is_buckling else moved, **settings)]
        if np.all(abs(np.sort(taken) - np.sort(got)) <= 4 * np.sort(np.c_[got, allowed], axis=0)[:, 1].max()):
            return None
        if settings["which"] in ("LM", "SM") and is_tied(taken, got, allowed.max(), settings):
            return None
    return f"gave {np.sort(w)}, not {np.sort(values[chosen(values, **settings)])}"


def is_tied(taken, got, allowed, settings):
    """Whether the two sets are as good as each other by magnitude, though they may lie on other sides."""
    sigma, mode = settings.get("sigma"), settings.get("mode")
    if mode == "cayley":
        keys = [np.sort(np.arctan2(abs(it + sigma), abs(it - sigma))) for it in (taken, got)]
        return np.all(abs(keys[0] - keys[1]) <= 4 * allowed / abs(sigma))
    centre = 0 if sigma is None else 1 / sigma if mode == "buckling" else sigma
    return np.all(abs(np.sort(abs(taken - centre)) - np.sort(abs(got - centre))) <= 4 * allowed)


def judge(seed):
    """Gives "right", "failed" or "wrong", and a description."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        case = draw(seed)
        settings = case.settings | (own_inverse(case) if case.forms[2] else {})
        shown = {name: value if np.isscalar(value) else "given" for name, value in settings.items()}
        name = f"{seed}: {case.name}, {len(case.a)} rows as {case.forms[0]} and {case.forms[1]}, {shown}"
        try:
            w, v = barbell.eigsh(in_form(case.a, case.forms[0]), M=in_form(case.m, case.forms[1]), **settings)
        except (ArpackNoConvergence, ValueError) as error:
            return "failed", f"{name}: {error}"
        wrong = fault(case, w, v)
    return ("wrong", f"{name}: {wrong}") if wrong else ("right", name)
