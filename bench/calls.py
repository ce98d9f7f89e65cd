"""The calls that people make to eigsh: barbell against SciPy in one process, with both answers checked."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median
from typing import Any

import matrices as m
import numpy as np
import scipy.sparse.linalg
import threadpoolctl
from peers import Array
from scipy.sparse.linalg import LinearOperator

import barbell

# A call is repeated until it has had this long, but at least and at most so many times.
SECONDS = 1.5
TURNS = (3, 101)


@dataclass(frozen=True)
class Call:
    name: str
    # A, or A and M.
    make: Callable[[], Any]
    settings: dict[str, Any] = field(default_factory=dict)
    # Whether A is given as an operator, or with its inverse at sigma as one.
    hidden: str | None = None


CALLS = [
    Call("string", lambda: m.line(200), {"sigma": 0}),
    Call("small grid", lambda: m.lattice(40, 47), {"sigma": 0}),
    Call("grid", lambda: m.lattice(150, 157)),
    Call("grid", lambda: m.lattice(150, 157), {"which": "SM"}),
    Call("small clouds", lambda: m.normalised(m.clouds(2000)), {"which": "LA"}),
    Call("clouds", lambda: m.normalised(m.clouds(50_000)), {"k": 15}),
    Call("clouds' Laplacian", lambda: m.laplacian(m.clouds(50_000)), {"k": 3, "which": "SM", "tol": 1e-4}),
    Call("power law", lambda: m.power_law(100_000), {"k": 10, "which": "LA"}),
    Call("power law", lambda: m.power_law(100_000), {"k": 10}),
    Call("20 spins", lambda: m.spins(20), {"k": 1, "which": "SA"}),
    Call("20 spins", lambda: m.spins(20), {"k": 8, "which": "SA"}),
    Call("18 spins, operator", lambda: m.spins(18), {"k": 4, "which": "SA"}, "A"),
    Call("dense kernel", lambda: m.kernel(4000), {"k": 10, "which": "LA"}),
    Call("Anderson plane", lambda: m.anderson(300, 300), {"k": 20, "sigma": 0.1}),
    Call("Anderson cube", lambda: m.anderson(28, 28, 28), {"k": 10, "sigma": 0.1}),
    Call("surface", lambda: m.folded_surface(32_492), {"k": 200, "sigma": -0.01}),
    Call("large surface", lambda: m.folded_surface(163_842), {"k": 50, "sigma": -0.01}),
    Call("tetrahedra", lambda: m.tetrahedra(32, 32, 32), {"k": 10, "sigma": -0.01}),
    Call("plane elasticity", lambda: m.elastic(390, 130), {"k": 10, "sigma": 0}),
    Call("18 spins, twisted", lambda: m.spins(18, 0.1), {"k": 4, "which": "SA"}),
    Call("magnetic grid", lambda: m.magnetic(300), {"k": 10, "sigma": 0}),
    Call("grid, with OPinv", lambda: m.lattice(150, 157), {"k": 10, "sigma": 0.12}, "OPinv"),
]


class Counted(LinearOperator):  # type: ignore[misc]
    def __init__(self, product: Callable[[Array], Array], like: Any) -> None:
        super().__init__(like.dtype, like.shape)
        self.product, self.products = product, 0

    def _matvec(self, x: Array) -> Array:
        self.products += 1
        return self.product(x)


def pencil_of(call: Call) -> tuple[Any, Any]:
    made = call.make()
    return made if isinstance(made, tuple) else (made, None)


def faults(a: Any, b: Any, settings: dict[str, Any], answers: dict[str, tuple[Array, Array]]) -> dict[str, str]:
    """What is wrong with each answer that is: its residuals, its vectors, or a value that another has bettered."""
    tolerance, sigma, which = max(settings.get("tol", 0), 1e-8), settings.get("sigma"), settings.get("which", "LM")
    found, ranks = {}, {}
    for name, (w, v) in answers.items():
        bv, size = v if b is None else b @ v, abs(w).max()
        # A zero is measured against the largest value, and is allowed what rounding leaves.
        allowed = tolerance * np.where(abs(w) > 1e-8 * size, abs(w), size) * np.linalg.norm(bv, axis=0)
        if np.any(np.linalg.norm(a @ v - bv * w, axis=0) > allowed + 1e-13 * abs(a).max() * np.linalg.norm(v, axis=0)):
            found[name] = "large residuals"
        elif np.linalg.svd(v.conj().T @ bv, compute_uv=False)[-1] < 1e-3:
            found[name] = "dependent vectors"
        else:
            rank = abs(w - sigma) if sigma is not None else {"LM": -abs(w), "SM": abs(w), "LA": -w, "SA": w}[which]
            ranks[name] = (np.sort(rank), size)
    for name, (rank, size) in ranks.items():
        if any(np.any(other < rank - 10 * tolerance * size - 1e-13 * abs(a).max()) for other, _ in ranks.values()):
            found[name] = "skipped an eigenvalue"
    return found


def race(call: Call) -> str:
    (a, b), settings = pencil_of(call), dict(call.settings)
    # SciPy factorises matrices that are stored by columns, and multiplies fastest by those stored by rows.
    given, counted = a.tocsc() if "sigma" in settings and scipy.sparse.issparse(a) else a, None
    if call.hidden == "A":
        given = counted = Counted(a.dot, a)
    elif call.hidden == "OPinv":
        shifted = given - settings["sigma"] * scipy.sparse.identity(a.shape[0])
        settings["OPinv"] = counted = Counted(scipy.sparse.linalg.splu(shifted.tocsc()).solve, a)

    def theirs(threads: int | None) -> Any:
        with threadpoolctl.threadpool_limits(threads) if threads else threadpoolctl.threadpool_limits({}):
            return timed(scipy.sparse.linalg.eigsh)

    def timed(eigsh: Callable[..., Any]) -> tuple[float, Any, int]:
        before, started = counted.products if counted else 0, time.perf_counter()
        pairs = eigsh(given, M=b, **settings)
        return time.perf_counter() - started, pairs, counted.products - before if counted else 0

    def repeated(run: Callable[[], Any]) -> list[Any]:
        # The threads of OpenBLAS spin for a while after their work, which would slow whoever came next.
        time.sleep(0.3)
        turns = [run()]
        return turns + [
            run() for _ in range(int(np.clip(SECONDS / turns[0][0], 1 if turns[0][0] > 5 else TURNS[0], TURNS[1])) - 1)
        ]

    ours = repeated(lambda: timed(barbell.eigsh))
    peers = [repeated(lambda: theirs(1)), repeated(lambda: theirs(None))]
    ours += repeated(lambda: timed(barbell.eigsh))
    seconds, peer = median(turn[0] for turn in ours), min(median(turn[0] for turn in turns) for turns in peers)
    wrong = faults(a, b, settings, {"barbell": ours[0][1], "SciPy": peers[0][0][1]})
    if "barbell" in wrong:
        raise RuntimeError(f"{call.name}: barbell {wrong['barbell']}")
    remarks = [f"{ours[0][1].route}, {ours[0][1].check}", *(f"{name} {fault}" for name, fault in wrong.items())]
    if counted:
        remarks.append(f"{ours[0][2]} products against {median(turn[2] for turn in peers[0]):.0f}")
    arguments = ", ".join(f"{name}={value}" for name, value in call.settings.items())
    return f"{call.name:20}{a.shape[0]:8}  {arguments:28}{seconds:9.4f}{peer:9.4f}{peer / seconds:6.1f}x  {'; '.join(remarks)}"


def against_scipy(calls: list[Call]) -> None:
    print(f"{'matrix':20}{'rows':>8}  {'call':28}{'barbell':>9}{'SciPy':>9}{'lead':>7}")
    for call in calls:
        print(race(call), flush=True)
