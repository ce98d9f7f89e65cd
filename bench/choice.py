"""The automatic choice against every route that can be forced, on pencils that pull in different directions."""

import signal
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import matrices as m
import numpy as np
import pencils
import scipy.sparse
from calls import Call, faults, pencil_of
from scipy.sparse.linalg import ArpackNoConvergence

import barbell
from barbell import _call

FORCED = {
    "lanczos": ("lanczos", "auto"),
    "polynomial": ("iteration", "chebyshev"),
    "amg": ("iteration", "amg"),
    "cholesky": ("iteration", "cholesky"),
    "slices": ("slices", "auto"),
}

# A forced route is stopped once it has taken this many times as long as the automatic choice.
PATIENCE = 1.3


def with_far_couplings(matrix: Any, count: int) -> Any:
    """Adds springs that pull pairs of distant unknowns to opposite signs."""
    ends = np.random.default_rng(0).integers(matrix.shape[0], size=2 * count)
    levers = scipy.sparse.csr_matrix((np.ones(2 * count), (np.arange(count).repeat(2), ends)), (count, matrix.shape[0]))
    return matrix + levers.T @ levers


def with_contrasts(*sides: int) -> Any:
    links = scipy.sparse.triu(-m.lattice(*sides), 1)
    links.data = 10 ** np.random.default_rng(0).uniform(-4, 0, links.nnz)
    return m.laplacian(links + links.T)


def lowest(name: str, make: Callable[[], Any], k: int = 4) -> Call:
    return Call(name, make, {"k": k, "which": "SA"})


PENCILS = [
    lowest("string", lambda: m.line(100_000)),
    lowest("small grid", lambda: m.lattice(60, 67), 6),
    lowest("grid", lambda: m.lattice(400, 410)),
    lowest("cube", lambda: m.lattice(40, 41, 43)),
    lowest("cube", lambda: m.lattice(30, 31, 33), 40),
    lowest("unstructured", lambda: pencils.lobes(10**5)),
    Call("unstructured, top", lambda: pencils.lobes(10**5), {"k": 4, "which": "LA"}),
    Call("grid, top", lambda: m.lattice(150, 157), {"k": 6, "which": "LA"}),
    lowest("tetrahedra", lambda: m.tetrahedra(32, 32, 32), 10),
    lowest("flat tetrahedra", lambda: m.tetrahedra(32, 32, 32, stretch=(1, 1.1, 0.03)), 6),
    lowest("needles", lambda: m.tetrahedra(32, 32, 32, stretch=(1, 0.1, 0.02)), 6),
    lowest("free plane lattice", lambda: m.springs(150, 160), 6),
    lowest("free lattice", lambda: m.springs(20, 21, 22), 10),
    lowest("plane elasticity", lambda: m.elastic(240, 80), 6),
    lowest("elastic solid", lambda: m.elastic(40, 14, 15), 6),
    lowest("plate", lambda: m.lattice(150, 157) @ m.lattice(150, 157)),
    lowest("few levers", lambda: with_far_couplings(m.lattice(250, 260), 300)),
    lowest("many levers", lambda: with_far_couplings(m.lattice(250, 260), 5000)),
    lowest("contrasts", lambda: with_contrasts(250, 260)),
    lowest("solid contrasts", lambda: with_contrasts(30, 31, 33)),
    lowest("power law", lambda: m.laplacian(m.power_law(50_000))),
    lowest("clouds", lambda: m.laplacian(m.clouds(30_000)), 6),
    lowest("parted clouds", lambda: m.laplacian(m.clouds(30_000, spread=8)), 10),
    lowest("neighbours", lambda: pencils.neighbours(100_000), 8),
    lowest("Anderson plane", lambda: m.anderson(300, 300), 6),
    lowest("weak disorder", lambda: m.anderson(300, 300, disorder=0.1), 6),
    lowest("18 spins", lambda: m.spins(18), 30),
    lowest("magnetic grid", lambda: m.magnetic(150, 8e-4), 6),
    Call("Anderson plane", lambda: m.anderson(200, 200), {"k": 10, "sigma": 0.1}),
    Call("Anderson cube", lambda: m.anderson(24, 24, 24), {"k": 10, "sigma": 0.1}),
]


def _ring(*_: object) -> None:
    raise TimeoutError


def timed(a: Any, b: Any, call: Call, forced: tuple[str, str] | None, limit: float) -> tuple[float, Any]:
    """The lesser time of two runs, and the answer. The time is infinite if the route fails or passes the limit."""
    best, pairs = np.inf, None
    signal.signal(signal.SIGALRM, _ring)
    with mock.patch("barbell._eigsh.Call", partial(_call.Call, forced=forced)):
        try:
            for _ in range(2):
                started = time.perf_counter()
                signal.setitimer(signal.ITIMER_REAL, limit)
                pairs = barbell.eigsh(a, M=b, **call.settings)
                best = min(best, time.perf_counter() - started)
        except (TimeoutError, ValueError, MemoryError, ArpackNoConvergence):
            pass
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    return best, pairs


def compared(call: Call) -> str:
    a, b = pencil_of(call)
    seconds, pairs = timed(a, b, call, None, 0)
    runs = {name: timed(a, b, call, forced, PATIENCE * seconds) for name, forced in FORCED.items()}
    answers = {name: run[1] for name, run in runs.items() if run[1]} | {"auto": pairs}
    if wrong := faults(a, b, call.settings, answers):
        raise RuntimeError(f"{call.name}: {wrong}")
    finished = ", ".join(f"{name} {run[0]:.3f}" for name, run in runs.items() if run[1])
    ratio = seconds / min(seconds, *(run[0] for run in runs.values()))
    return f"{call.name:20}{a.shape[0]:8}{call.settings['k']:4}{seconds:9.3f}{ratio:6.2f}  {finished}"


def against_forced() -> None:
    print(f"{'pencil':20}{'rows':>8}{'k':>4}{'seconds':>9}{'ratio':>6}  the forced routes that kept up")
    for call in PENCILS:
        print(compared(call), flush=True)
