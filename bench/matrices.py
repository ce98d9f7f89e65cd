"""Matrices like those that people give to eigsh: graphs, spin chains, kernels, disorder, surfaces and solids."""

import itertools
from typing import Any

import numpy as np
import scipy.sparse
import scipy.spatial
from peers import Array
from pencils import Pencil, assemble


def line(size: int) -> Any:
    return scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(size, size), format="csr")


def lattice(*sides: int) -> Any:
    """The second difference on a box of points."""
    matrix = line(sides[0])
    for side in sides[1:]:
        matrix = scipy.sparse.kronsum(matrix, line(side), format="csr")
    return matrix


def laplacian(links: Any) -> Any:
    return scipy.sparse.csr_matrix(scipy.sparse.diags(np.ravel(links.sum(axis=1))) - links)


def clouds(size: int, nearest: int = 15, spread: float = 1.5) -> Any:
    """The links to the nearest neighbours among points in twelve Gaussian clouds in eight dimensions."""
    random = np.random.default_rng(0)
    points = spread * random.standard_normal((12, 8))[random.integers(12, size=size)] + random.standard_normal(
        (size, 8)
    )
    others = scipy.spatial.KDTree(points).query(points, nearest + 1, workers=-1)[1][:, 1:]
    links = scipy.sparse.csr_matrix((np.ones(others.size), (np.arange(size).repeat(nearest), others.ravel())))
    return links.maximum(links.T)


def normalised(links: Any) -> Any:
    scales = scipy.sparse.diags(np.ravel(links.sum(axis=1)) ** -0.5)
    matrix = scales @ links @ scales
    return scipy.sparse.csr_matrix((matrix + matrix.T) / 2).sorted_indices()


def power_law(size: int, entries: int = 16, exponent: float = 2.5) -> Any:
    """A random graph whose expected degrees follow a power law (F. Chung and L. Lu, 2002)."""
    random = np.random.default_rng(0)
    weights = random.permutation(np.arange(10, size + 10) ** (-1 / (exponent - 1)))
    ends = random.choice(size, (2, size * entries // 2), p=weights / weights.sum())
    ends = ends[:, ends[0] != ends[1]]
    links = scipy.sparse.csr_matrix((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size))
    return (links + links.T).sign()


def spins(count: int, twist: float = 0.0) -> Any:
    """Heisenberg's ring with half of its spins up. Each exchange gains the phase `twist`."""
    states = np.flatnonzero(np.bitwise_count(np.arange(2**count)) == count // 2)
    own, hops = np.zeros(states.size), []
    for site in range(count):
        here, there = (states >> site) & 1, (states >> (site + 1) % count) & 1
        own += np.where(here == there, 0.25, -0.25)
        rows = np.flatnonzero(here > there)
        hops.append([rows, np.searchsorted(states, states[rows] ^ (1 << site | 1 << (site + 1) % count))])
    rows, columns = np.hstack(hops)
    amplitude = 0.5 * np.exp(1j * twist) if twist else 0.5
    forward = scipy.sparse.csr_matrix((np.full(rows.size, amplitude), (rows, columns)), shape=(states.size,) * 2)
    return scipy.sparse.csr_matrix(forward + forward.conj().T + scipy.sparse.diags(own))


def kernel(size: int) -> Array:
    """A Gaussian kernel on random points in five dimensions."""
    points = np.random.default_rng(0).standard_normal((size, 5))
    return np.asarray(np.exp(-scipy.spatial.distance.cdist(points, points, "sqeuclidean") / 10))


def anderson(*sides: int, disorder: float = 4.0) -> Any:
    matrix = lattice(*sides)
    matrix.setdiag(disorder * (np.random.default_rng(0).random(matrix.shape[0]) - 0.5))
    return matrix


def magnetic(side: int, flux: float = 2e-4) -> Any:
    """The five-point Laplacian on a square, with that share of a flux quantum through each cell."""
    step = scipy.sparse.eye(side, k=1)
    phases = scipy.sparse.diags(np.exp(2j * np.pi * flux * np.arange(side)))
    forward = scipy.sparse.kron(step, scipy.sparse.eye(side)) + scipy.sparse.kron(phases, step)
    return scipy.sparse.csr_matrix(4 * scipy.sparse.eye(side**2) - forward - forward.conj().T)


def gradients(points: Array, cells: Any) -> tuple[Array, Array]:
    """The gradient of each corner's hat function on each simplex, and the simplices' measures."""
    edges = points[cells[:, 1:]] - points[cells[:, :1]]
    gram = edges @ edges.transpose(0, 2, 1)
    inner = np.linalg.solve(gram, edges)
    measures = np.sqrt(np.linalg.det(gram)) / np.prod(np.arange(1, cells.shape[1]))
    return np.concatenate([-inner.sum(axis=1, keepdims=True), inner], axis=1), measures[:, None, None]


def linear_elements(points: Array, cells: Any) -> Pencil:
    """The Laplacian with a free boundary, on simplices of any dimension."""
    (slopes, measures), corners = gradients(points, cells), cells.shape[1]
    stiffness = measures * slopes @ slopes.transpose(0, 2, 1)
    mass = measures * (1 + np.eye(corners)) / (corners * (corners + 1))
    return assemble(cells, stiffness, len(points)), assemble(cells, mass, len(points))


def folded_surface(size: int) -> Pencil:
    """A sphere with ridges, on points of a Fibonacci spiral."""
    height, turn = np.linspace(-1, 1, 2 * size + 1)[1::2], np.pi * (1 + np.sqrt(5)) * np.arange(size)
    points = np.c_[np.sqrt(1 - height**2) * np.cos(turn), np.sqrt(1 - height**2) * np.sin(turn), height]
    x, y, z = points.T
    radii = 50 * (1 + 0.12 * np.sin(9 * x + 4 * y) * np.cos(11 * z - 3 * x) + 0.2 * x * y)
    return linear_elements(radii[:, None] * points, scipy.spatial.ConvexHull(points).simplices)


def simplices(*sides: int) -> tuple[Array, Any]:
    """A box of unevenly placed points, with each cell cut into simplices along its diagonal."""
    nodes = np.arange(np.prod(sides)).reshape(sides)
    points = np.indices(sides).reshape(len(sides), -1).T + np.random.default_rng(0).uniform(
        -0.15, 0.15, (nodes.size, len(sides))
    )
    first, strides = nodes[(slice(-1),) * len(sides)].ravel(), np.array(nodes.strides) // nodes.itemsize
    paths = [np.cumsum([0, *order]) for order in itertools.permutations(strides)]
    return points, np.vstack([first[:, None] + path for path in paths])


def tetrahedra(*sides: int, stretch: tuple[float, float, float] = (1.0, 1.1, 1.2)) -> Pencil:
    points, cells = simplices(*sides)
    return linear_elements(points * stretch, cells)


def elastic(*sides: int, poisson: float = 0.3) -> Pencil:
    """Linear elasticity on `simplices`, clamped at the far end of the first side."""
    points, cells = simplices(*sides)
    (slopes, measures), (count, corners), axes = gradients(points, cells), cells.shape, len(sides)
    shear, lame = 1 / (2 + 2 * poisson), poisson / ((1 + poisson) * (1 - 2 * poisson))
    pairs = np.einsum("cai,cbj->caibj", slopes, slopes)
    plain = np.einsum("cab,ij->caibj", slopes @ slopes.transpose(0, 2, 1), np.eye(axes))
    stiffness = (lame * pairs + shear * (pairs.transpose(0, 1, 4, 3, 2) + plain)).reshape(count, corners * axes, -1)
    mass = np.kron(1 + np.eye(corners), np.eye(axes)) / (corners * (corners + 1))
    unknowns = (axes * cells[:, :, None] + np.arange(axes)).reshape(count, -1)
    free = axes * (len(points) - int(np.prod(sides[1:])))
    return assemble(unknowns, measures * stiffness, free), assemble(unknowns, measures * mass, free)


def springs(*sides: int) -> Any:
    """A free lattice of unit springs along the edges of `simplices`, which has rigid motions."""
    (points, cells), axes = simplices(*sides), len(sides)
    ends = np.unique(np.vstack([cells[:, pair] for pair in itertools.combinations(range(axes + 1), 2)]), axis=0)
    along = points[ends[:, 1]] - points[ends[:, 0]]
    strains = np.hstack([-along, along]) / np.linalg.norm(along, axis=1)[:, None]
    unknowns = (axes * ends[:, :, None] + np.arange(axes)).reshape(len(ends), -1)
    return assemble(unknowns, strains[:, :, None] * strains[:, None, :], points.size)
