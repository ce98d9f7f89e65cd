"""Pencils like those that users bring. None has coarser levels, and the unstructured mesh is numbered at random."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
import scipy.spatial
from peers import Array

Pencil = tuple[Any, Any]
CENTRES = 1.5 * np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])
HALF_NECK = 0.2
AREA = 14.2


def depth_in_lobes(points: Array) -> Array:
    """About how far inside four unit discs and their necks each point lies."""
    x, y = abs(points).T
    disc = 1 - np.hypot(x - 1.5, y - 1.5)
    neck = np.where(np.minimum(x, y) < 1.5, HALF_NECK - abs(np.maximum(x, y) - 1.5), -1)
    return np.asarray(np.maximum(disc, neck))


def lobes_mesh(unknowns: int) -> tuple[Array, Any, int]:
    """A Delaunay mesh of four lobes: its points, its triangles, and the number of interior points, which come first."""
    random = np.random.default_rng(0)
    h = np.sqrt(AREA / unknowns)
    angles = np.arange(0, 2 * np.pi, h)
    arcs = (CENTRES[:, None] + np.c_[np.cos(angles), np.sin(angles)]).reshape(-1, 2)
    along = np.arange(-1.5, 1.5, h)
    walls = [
        np.c_[along, np.full_like(along, side * 1.5 + wall)] for side in (-1, 1) for wall in (-HALF_NECK, HALF_NECK)
    ]
    edge = np.vstack([arcs, *walls, *(wall[:, ::-1] for wall in walls)])
    edge = edge[depth_in_lobes(edge) < 1e-9]
    close = scipy.spatial.KDTree(edge).query_pairs(0.3 * h, output_type="ndarray")
    edge = np.delete(edge, close[:, 1], axis=0)
    grid = np.stack(np.meshgrid(*[np.arange(-2.5, 2.5, h)] * 2), axis=-1).reshape(-1, 2)
    grid += random.uniform(-0.3 * h, 0.3 * h, grid.shape)
    inner = random.permutation(grid[depth_in_lobes(grid) > 0.5 * h])
    points = np.vstack([inner, edge])
    triangles = scipy.spatial.Delaunay(points).simplices
    return points, triangles[(triangles < len(inner)).any(axis=1)], len(inner)


def write_mesh(path: Path, points: Array, triangles: Any) -> None:
    """Writes a mesh in Medit's format."""
    with path.open("w") as file:
        file.write(f"MeshVersionFormatted 2\nDimension 2\nVertices\n{len(points)}\n")
        np.savetxt(file, points, fmt="%.17g %.17g 0")
        file.write(f"Triangles\n{len(triangles)}\n")
        np.savetxt(file, triangles + 1, fmt="%d %d %d 0")
        file.write("End\n")


def assemble(unknowns: Any, local: Array, size: int) -> Any:
    """The sum of the elements' `local` matrices, without the unknowns from `size` on."""
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    matrix = scipy.sparse.csr_matrix((np.broadcast_to(local, rows.shape).ravel(), (rows.ravel(), columns.ravel())))
    matrix = matrix[:size, :size]
    return (matrix + matrix.T) / 2


def lobes(unknowns: int) -> Pencil:
    """Linear elements on the mesh of `lobes_mesh`, with a Dirichlet boundary."""
    points, triangles, size = lobes_mesh(unknowns)
    sides = points[np.roll(triangles, 1, axis=1)] - points[np.roll(triangles, -1, axis=1)]
    areas = (abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2)[:, None, None]
    stiffness = sides @ sides.transpose(0, 2, 1) / (4 * areas)
    return assemble(triangles, stiffness, size), assemble(triangles, areas * (1 + np.eye(3)) / 12, size)


def neighbours(size: int, nearest: int = 10) -> Pencil:
    """The Laplacian of the nearest-neighbour graph of random points on a rolled sheet."""
    random = np.random.default_rng(0)
    turn, height = 1.5 * np.pi * (1 + 2 * random.random(size)), 21 * random.random(size)
    points = np.c_[turn * np.cos(turn), height, turn * np.sin(turn)]
    others = scipy.spatial.KDTree(points).query(points, nearest + 1)[1][:, 1:]
    links = scipy.sparse.csr_matrix((np.ones(others.size), (np.arange(size).repeat(nearest), others.ravel())))
    links = links.maximum(links.T)
    return scipy.sparse.csr_matrix(scipy.sparse.diags(np.ravel(links.sum(axis=1))) - links), None


def brick(poisson: float = 0.3) -> tuple[Array, Array]:
    """The stiffness and mass of a trilinear unit cube, of unit modulus and density."""
    shear, lame = 1 / (2 + 2 * poisson), poisson / ((1 + poisson) * (1 - 2 * poisson))
    corners = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))
    stiffness, mass = np.zeros((8, 3, 8, 3)), np.zeros((8, 8))
    for point in corners / np.sqrt(3):
        factors = (1 + corners * point) / 2
        values = factors.prod(axis=1)
        gradients = values[:, None] / factors * corners
        pairs = np.einsum("ai,bj->aibj", gradients, gradients)
        laplacian = np.einsum("ab,ij->aibj", gradients @ gradients.T, np.eye(3))
        stiffness += (lame * pairs + shear * (pairs.transpose(0, 3, 2, 1) + laplacian)) / 8
        mass += np.outer(values, values) / 8
    return stiffness.reshape(24, 24), np.kron(mass, np.eye(3)).astype(float)


def bar(cells: tuple[int, int, int] = (120, 14, 16)) -> Pencil:
    """An elastic bar made of the elements of `brick`, clamped at its far end."""
    nodes = np.arange(np.prod(np.add(cells, 1))).reshape(np.add(cells, 1))
    offsets = itertools.product((0, 1), repeat=3)
    corners = [nodes[i : i + cells[0], j : j + cells[1], k : k + cells[2]].ravel() for i, j, k in offsets]
    unknowns = (3 * np.stack(corners, axis=1)[:, :, None] + np.arange(3)).reshape(-1, 24)
    stiffness, mass = brick()
    return assemble(unknowns, stiffness, 3 * nodes[:-1].size), assemble(unknowns, mass, 3 * nodes[:-1].size)


def grid(side: int) -> Pencil:
    """The five-point Laplacian on a square."""
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    return scipy.sparse.csr_matrix(scipy.sparse.kronsum(line, line)), None
