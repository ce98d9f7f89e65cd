"""Runs one peer (another eigensolver) once, in a process of its own, and saves its answer and solve time.

Usage: peers.py PEER FOLDER MODES TOLERANCE SEED SHIFT. FOLDER holds a.npz, and b.npz if there is a mass.
A shift-invert peer finds the modes nearest SHIFT. The SLEPc peers can run under mpiexec.
The time covers all set-up that the solve needs, but not loading or converting the matrices.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

Array = NDArray[np.float64]
Pairs = tuple[Array, Array]
ITERATIONS = 3000


@dataclass
class Task:
    a: Any
    b: Any
    modes: int
    tolerance: float
    seed: int
    shift: float

    def start(self) -> Array:
        return np.random.default_rng(self.seed).standard_normal((self.a.shape[0], self.modes))


# A peer prepares its input and returns the function that is timed. That function returns
# another, which fetches the pairs and is not timed.
Timed = Callable[[], Callable[[], Pairs]]


def held(pairs: Pairs) -> Callable[[], Pairs]:
    return lambda: pairs


def eigsh(task: Task, inverts: bool) -> Timed:
    """ARPACK, in shift-invert mode with SuperLU or as plain Lanczos."""
    settings: dict[str, Any] = {"k": task.modes, "tol": task.tolerance, "v0": task.start()[:, 0]}
    if not inverts:
        return lambda: held(scipy.sparse.linalg.eigsh(task.a, which="SA", **settings))
    a = task.a.tocsc()
    return lambda: held(scipy.sparse.linalg.eigsh(a, M=task.b, sigma=task.shift, **settings))


def dense(task: Task) -> Timed:
    a = task.a.toarray()
    return lambda: held(scipy.linalg.eigh(a, subset_by_index=(0, task.modes - 1)))


def amg(task: Task) -> Any:
    import pyamg

    return pyamg.smoothed_aggregation_solver(scipy.sparse.csr_matrix(task.a)).aspreconditioner()


def lobpcg(task: Task, preconditioned: bool) -> Timed:
    import pyamg  # noqa: F401 (loaded before the clock starts)

    solve = partial(scipy.sparse.linalg.lobpcg, task.a, task.start(), B=task.b, largest=False)
    settings = {"tol": task.tolerance, "maxiter": ITERATIONS}
    return lambda: held(solve(M=amg(task) if preconditioned else None, **settings))


def primme(task: Task) -> Timed:
    import primme
    import pyamg  # noqa: F401 (loaded before the clock starts)

    solve = partial(primme.eigsh, task.a, task.modes, M=task.b, which="SA", tol=task.tolerance)
    return lambda: held(solve(OPinv=None if task.b is None else amg(task)))


def slepc(task: Task, variant: str) -> Timed:
    from petsc4py import PETSc
    from slepc4py import SLEPc

    def convert(matrix: Any) -> Any:
        if matrix is None:
            return None
        size, world = matrix.shape[0], PETSc.COMM_WORLD
        own = matrix[size * world.rank // world.size : size * (world.rank + 1) // world.size]
        result = PETSc.Mat().createAIJ([own.shape] * 2, csr=(own.indptr, own.indices, own.data))
        result.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        return result

    a, b = convert(task.a), convert(task.b)
    eps = SLEPc.EPS().create()
    eps.setOperators(a, b)
    eps.setProblemType(SLEPc.EPS.ProblemType.HEP if b is None else SLEPc.EPS.ProblemType.GHEP)
    eps.setDimensions(task.modes)
    eps.setTolerances(task.tolerance, ITERATIONS)
    eps.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL)
    if variant in ("cholmod", "mumps"):
        eps.setTarget(task.shift)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
        eps.getST().setType("sinvert")
        eps.getST().getKSP().setType("preonly")
        eps.getST().getKSP().getPC().setType("cholesky")
        eps.getST().getKSP().getPC().setFactorSolverType(variant)
    elif variant == "hypre":
        eps.setType("lobpcg")
        eps.getST().setType("precond")
        eps.getST().getKSP().getPC().setType("hypre")

    def fetch() -> Pairs:
        vector, values, vectors = a.createVecRight(), [], []
        for index in range(min(task.modes, eps.getConverged())):
            values.append(eps.getEigenpair(index, vector).real)
            scatter, whole = PETSc.Scatter.toAll(vector)
            scatter.scatter(vector, whole)
            vectors.append(whole.getArray().copy())
        return np.array(values), np.array(vectors).T

    def solve() -> Callable[[], Pairs]:
        eps.solve()
        return fetch

    PETSc.COMM_WORLD.barrier()
    return solve


PEERS: dict[str, Callable[[Task], Timed]] = {
    "SLEPc + CHOLMOD": partial(slepc, variant="cholmod"),
    "SLEPc + MUMPS": partial(slepc, variant="mumps"),
    "SLEPc + hypre": partial(slepc, variant="hypre"),
    "SLEPc Krylov-Schur": partial(slepc, variant="plain"),
    "SciPy eigsh": partial(eigsh, inverts=True),
    "SciPy eigsh, no shift": partial(eigsh, inverts=False),
    "LAPACK": dense,
    "SciPy lobpcg + PyAMG": partial(lobpcg, preconditioned=True),
    "SciPy lobpcg": partial(lobpcg, preconditioned=False),
    "PRIMME": primme,
}


def load(folder: Path) -> tuple[Any, Any]:
    mass = folder / "b.npz"
    return scipy.sparse.load_npz(folder / "a.npz"), scipy.sparse.load_npz(mass) if mass.exists() else None


def main() -> None:
    peer, folder, modes, tolerance, seed, shift = sys.argv[1:]
    solve = PEERS[peer](Task(*load(Path(folder)), int(modes), float(tolerance), int(seed), float(shift)))
    started = time.perf_counter()
    fetch = solve()
    seconds = time.perf_counter() - started
    values, vectors = fetch()
    if os.environ.get("OMPI_COMM_WORLD_RANK", "0") == "0":
        np.savez(Path(folder) / "answer.npz", values=values, vectors=vectors, seconds=seconds)


if __name__ == "__main__":
    main()
