"""Converts the `shape` argument of `modes` and `compare` into records for the compiled module."""

import os
import warnings
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _native
from ._operands import Array, operand, real

Indices: TypeAlias = NDArray[np.uint32]


class BarbellWarning(UserWarning):
    """A warning about the input or the result of `modes` or `compare`."""


@dataclass(frozen=True)
class Barbell:
    """Discs joined by straight necks, in a ring or in a chain.

    `neck_length` is the distance between neighbouring discs. The first disc has 1 + `imbalance` times
    the radius of the others. The boundary has the parts "lobes", "necks", "lobe-1", "neck-1" and so on.
    """

    lobes: int = 2
    radius: float = 1.0
    neck_length: float = 1.0
    neck_width: float = 0.4
    layout: Literal["ring", "chain"] = "ring"
    imbalance: float = 0.0

    def __post_init__(self) -> None:
        if self.layout not in ("ring", "chain"):
            raise ValueError(f"layout must be 'ring' or 'chain', not {self.layout!r}")
        whole("lobes", self.lobes)
        for name in ("radius", "neck_length", "neck_width", "imbalance"):
            float(real(name, getattr(self, name)))


@dataclass(frozen=True)
class Polygons:
    loops: list[Array]


@dataclass(frozen=True)
class Cells:
    """A mesh. Each cell has four corners, so a triangle repeats its last.

    Each boundary group and each region is a name, a tag and its members.
    """

    nodes: Array
    cells: Indices
    groups: list[tuple[str | None, int | None, Indices]]
    regions: list[tuple[str | None, int | None, list[int]]]


@dataclass(frozen=True)
class Matrices:
    stiffness: _native.Matrix
    mass: _native.Matrix | None


@dataclass(frozen=True)
class File:
    path: str


Shape: TypeAlias = Barbell | Polygons | Cells | Matrices | File

_FORMS = "a list of (x, y) corners, a Barbell, a file, a mesh as (points, triangles) or from meshio, or sparse matrices"


def whole(name: str, value: Any) -> int:
    """Checks that `value` is a whole number and not negative. It may be a float such as 1e6."""
    if not (np.ndim(value) == 0 and 0 <= (number := float(real(name, value))) < 2**53 and number.is_integer()):
        raise ValueError(f"{name} must be a whole number that is not negative, not {value!r}")
    return int(number)


def shape_of(subject: Any) -> Shape:
    if isinstance(subject, Barbell):
        return subject
    if isinstance(subject, str | os.PathLike):
        path = os.fsdecode(subject)
        # This raises the usual exception for a file that is not there.
        os.stat(path)
        return File(path)
    if hasattr(subject, "points") and hasattr(subject, "cells"):
        return _from_meshio(subject)
    if scipy.sparse.issparse(subject):
        return _matrices(subject, None)
    if not (hasattr(subject, "__len__") and len(subject)):
        raise TypeError(f"expected {_FORMS}, not {subject!r}")
    parts = list(subject) if isinstance(subject, list | tuple) else list(np.asarray(subject))
    if len(parts) == 2 and scipy.sparse.issparse(parts[0]):
        return _matrices(*parts)
    if np.ndim(parts[0]) < 2:
        return Polygons([_corners(parts)])
    if len(parts) == 2 and np.ndim(parts[1]) == 2 and np.shape(parts[1])[1] in (3, 4):
        return Cells(_nodes(parts[0]), _cells(parts[1]), [], [])
    return Polygons([_corners(loop) for loop in parts])


def _matrices(stiffness: Any, mass: Any) -> Matrices:
    def native(name: str, matrix: Any) -> _native.Matrix:
        """Its symmetric part, if the two triangles agree to half their digits."""
        given = operand(name, matrix)
        rows = scipy.sparse.csr_array(given.source).astype(np.result_type(given.dtype, float))
        sizes, skew = abs(rows).max(axis=1).toarray().ravel(), (rows - rows.conj().T).tocoo()
        is_close = np.all(abs(skew.data) <= np.sqrt(given.epsilon) * np.minimum(sizes[skew.row], sizes[skew.col]))
        return operand(name, (rows + rows.conj().T) / 2 if is_close else rows).sparse()

    return Matrices(native("A", stiffness), None if mass is None else native("B", mass))


def _corners(loop: Any) -> Array:
    corners = real("the outline", loop)
    if corners.ndim != 2 or corners.shape[1] != 2:
        advice = "transpose any that has a column for each point or cell"
        raise ValueError(f"expected {_FORMS}, not an array of shape {corners.shape}; {advice}")
    return corners


def _nodes(points: Any) -> Array:
    nodes = real("the points", points)
    if nodes.ndim != 2 or nodes.shape[1] not in (2, 3):
        raise ValueError(f"the points of a mesh need the shape (n, 2) or (n, 3), not {nodes.shape}; transpose them?")
    return np.pad(nodes, [(0, 0), (0, 3 - nodes.shape[1])])


def _indices(values: Any) -> Indices:
    numbers = real("the cells", values)
    if not np.all((numbers >= 0) & (numbers < 2**32) & (numbers == np.round(numbers))):
        raise ValueError("the cells of a mesh must hold node numbers, counted from 0")
    return numbers.astype(np.uint32)


def _cells(corners: Any) -> Indices:
    indices = _indices(corners)
    return np.ascontiguousarray(indices[:, [0, 1, 2, -1]])


def _from_meshio(mesh: Any) -> Cells:
    """Physical groups and cell sets become the parts of the boundary and the regions."""
    tags = next((mesh.cell_data[key] for key in ("gmsh:physical", "medit:ref") if key in mesh.cell_data), None)
    names = {(int(it[1]), int(it[0])): name for name, it in mesh.field_data.items() if np.shape(it) == (2,)}
    sets = {name: members for name, members in mesh.cell_sets.items() if not name.startswith("gmsh:")}
    cells: list[Indices] = []
    parts: dict[tuple[int, str | None, int | None], list[Any]] = {}
    for number, block in enumerate(mesh.cells):
        kind = block.type.rstrip("0123456789")
        if kind == "vertex":
            continue
        if kind not in ("line", "triangle", "quad"):
            raise ValueError(
                f"the mesh has cells of type {block.type}; only triangles and quadrilaterals can be solved"
            )
        if kind == "line":
            dimension, members = 1, _indices(block.data[:, :2])
        else:
            if kind != block.type:
                warnings.warn("only the corners of higher-order cells are used", BarbellWarning, stacklevel=5)
            dimension, members = 2, np.arange(len(block.data), dtype=np.uint32) + sum(map(len, cells))
            cells.append(_cells(block.data[:, : 3 if kind == "triangle" else 4]))
        own_tags = np.ravel([] if tags is None else tags[number])
        for tag in map(int, np.unique(own_tags[own_tags != 0])):
            key = (dimension, names.get((dimension, tag)), tag)
            parts.setdefault(key, []).append(members[own_tags == tag])
        for name, chosen in sets.items():
            if chosen[number] is not None and len(chosen[number]):
                own = next((tag for (of, tag), known in names.items() if (of, known) == (dimension, name)), None)
                parts.setdefault((dimension, name, own), []).append(members[chosen[number]])
    if not cells:
        raise ValueError("the mesh has no triangles or quadrilaterals")
    joined = {key: np.unique(np.concatenate(pieces), axis=0) for key, pieces in parts.items()}
    groups = [(name, tag, edges) for (dimension, name, tag), edges in joined.items() if dimension == 1]
    regions = [(name, tag, own.tolist()) for (dimension, name, tag), own in joined.items() if dimension == 2]
    return Cells(_nodes(mesh.points), np.concatenate(cells), groups, regions)
