"""NGSolve's four lowest eigenvalues of the four-lobe barbell, at the settings given as JSON.

It prints one line of JSON for each setting. The time covers the geometry, the mesh, assembly and the solve.
"""

import json
import sys
import time
from dataclasses import dataclass
from statistics import median
from typing import Any

import netgen.occ
import ngsolve
import numpy as np
import scipy.sparse
import scipy.sparse.linalg

CENTRE, RADIUS, HALF_NECK = 1.5, 1.0, 0.2
MODES = 4


@dataclass
class Setting:
    order: int
    layers: int
    grading: float
    # The number of elements that Netgen uses along one radius of curvature.
    fineness: float
    factoriser: str
    threads: int
    repeats: int


def shape() -> Any:
    """The discs and necks, with the re-entrant corners marked for grading."""
    parts = [netgen.occ.Circle((x, y), RADIUS).Face() for x in (-CENTRE, CENTRE) for y in (-CENTRE, CENTRE)]
    for side in (-CENTRE, CENTRE):
        parts.append(netgen.occ.MoveTo(-CENTRE, side - HALF_NECK).Rectangle(2 * CENTRE, 2 * HALF_NECK).Face())
        parts.append(netgen.occ.MoveTo(side - HALF_NECK, -CENTRE).Rectangle(2 * HALF_NECK, 2 * CENTRE).Face())
    face = sum(parts[1:], parts[0]).UnifySameDomain(unifyEdges=True, unifyFaces=True, concatBSplines=False)
    for vertex in face.vertices:
        if abs(min(abs(abs(vertex.p[axis]) - CENTRE) for axis in (0, 1)) - HALF_NECK) < 1e-6:
            vertex.hpref = 1
    return face


def operators(space: Any, stiffness: Any, mass: Any, factoriser: str) -> tuple[Any, Any]:
    """The mass and the inverse of the stiffness on the free unknowns, as SciPy matrices or operators."""
    free = np.flatnonzero(np.array(list(space.FreeDofs())))
    if factoriser == "superlu":
        a, b = (scipy.sparse.csr_matrix(matrix.CSR())[free][:, free] for matrix in (stiffness, mass))
        factor = scipy.sparse.linalg.splu(a.T, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return b, scipy.sparse.linalg.LinearOperator(a.shape, factor.solve, dtype=float)
    given, result = mass.CreateColVector(), mass.CreateColVector()
    given[:] = 0

    def wrapped(matrix: Any) -> Any:
        def apply(vector: Any) -> Any:
            given.FV().NumPy()[free] = vector
            result.data = matrix * given
            return result.FV().NumPy()[free]

        return scipy.sparse.linalg.LinearOperator((len(free), len(free)), apply, dtype=float)

    return wrapped(mass), wrapped(stiffness.Inverse(space.FreeDofs(), inverse=factoriser))


def solve(setting: Setting) -> tuple[list[float], int]:
    geometry = netgen.occ.OCCGeometry(shape(), dim=2)
    mesh = ngsolve.Mesh(geometry.GenerateMesh(maxh=2, curvaturesafety=setting.fineness, segmentsperedge=0.3))
    mesh.RefineHP(setting.layers, setting.grading)
    mesh.Curve(setting.order)
    space = ngsolve.H1(mesh, order=setting.order, dirichlet=".*")
    u, v = space.TnT()
    forms = [ngsolve.grad(u) * ngsolve.grad(v), u * v]
    matrices = [ngsolve.BilinearForm(form * ngsolve.dx, symmetric=True).Assemble().mat for form in forms]
    mass, inverse = operators(space, matrices[0], matrices[1], setting.factoriser)
    # In shift-invert mode eigsh uses only the shape of its first argument.
    values = scipy.sparse.linalg.eigsh(mass, MODES, mass, sigma=0, OPinv=inverse, tol=1e-6, return_eigenvectors=False)
    return sorted(values), mass.shape[0]


def main() -> None:
    for setting in (Setting(**fields) for fields in json.loads(sys.argv[1])):
        ngsolve.SetNumThreads(setting.threads)
        times = []
        for _ in range(setting.repeats):
            started = time.perf_counter()
            with ngsolve.TaskManager():
                values, unknowns = solve(setting)
            times.append(time.perf_counter() - started)
        print(json.dumps({"seconds": median(times), "values": values, "unknowns": unknowns}), flush=True)


if __name__ == "__main__":
    main()
