"""What `modes` and `compare` return: arrays, functions, and pictures for a notebook."""

import copyreg
import html
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, overload

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._operands import Array, real
from ._threads import get_threads

# The pictures are drawn for slides, and shown in a notebook at this many pixels across.
_SHOWN_WIDTH = 720


class _Unpickled:
    """Stands in for the compiled results after unpickling, and explains why they are missing."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise ValueError(
            "a pickle keeps the table and the arrays that were used before it, but not the mesh; solve again"
        )


copyreg.pickle(_native.Results, lambda _: (_Unpickled, ()))  # type: ignore[arg-type, return-value]


def _shown(png: bytes | None) -> tuple[bytes, dict[str, int]] | None:
    return None if png is None else (png, {"width": _SHOWN_WIDTH})


@dataclass(frozen=True)
class Mode:
    """One mode. It is a function of x and y, with ∫ ρu² = 1, and shows as its picture in a notebook."""

    number: int
    """Its number in the ascending spectrum, from 1."""
    eigenvalue: float
    error: float
    """The estimated distance from the domain's exact eigenvalue, or NaN if there is no estimate."""
    _index: int = field(repr=False)
    _results: _native.Results = field(repr=False)

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Any:
        """Its values at the points, to the full order of the elements, and NaN outside the domain."""
        points = np.stack(np.broadcast_arrays(real("x", x), real("y", y)), axis=-1)
        values = self._results.mode(self._index, np.ascontiguousarray(points.reshape(-1, 2)), get_threads())
        return values.reshape(points.shape[:-1])[()]

    @property
    def values(self) -> Array:
        """Its values at `Modes.points`."""
        return self._results.mode(self._index, None, get_threads())

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        return _shown(self._results.modes_png(self._index, get_threads()))


@dataclass(frozen=True)
class Report:
    """The interactive report, which shows in a notebook."""

    html: str = field(repr=False)
    """The whole page, which needs no other file."""

    def _repr_html_(self) -> str:
        # A frame keeps its styles and script apart from the notebook's.
        style = "width: 100%; height: 900px; border: 0; resize: vertical"
        page = html.escape(self.html)
        return f'<iframe title="Report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


class Modes(Sequence[Mode]):
    """The modes that were found. They print as a table, and show as a picture in a notebook."""

    def __init__(self, results: _native.Results) -> None:
        summary, self._table, succeeded, self._first = results.describe()
        self._results = results
        self.summary: dict[str, Any] = json.loads(summary)
        """What the command line writes as summary.json."""
        self.succeeded: bool = succeeded
        """Whether every pair converged, none was found to be skipped, and any digits and bounds were reached."""
        self.eigenvalues: Array = np.array(self.summary["eigenvalues"], dtype=float)
        self.errors: Array = np.array(self.summary["mesh_errors"] or [np.nan] * len(self), dtype=float)
        """The estimated distances from the exact eigenvalues; NaN for matrices and for unconverged pairs."""
        self.residuals: Array = np.array(self.summary["residuals"], dtype=float)
        bounds = self.summary["lower_bounds"]
        self.lower_bounds: Array | None = None if bounds is None else np.array(bounds, dtype=float)
        self.clusters: list[list[int]] = [[n - self._first for n in run] for run in self.summary["clusters"]]
        """Groups of close eigenvalues, as indices from 0."""

    def __len__(self) -> int:
        return len(self.eigenvalues)

    @overload
    def __getitem__(self, index: int) -> Mode: ...
    @overload
    def __getitem__(self, index: slice) -> list[Mode]: ...
    def __getitem__(self, index: int | slice) -> Mode | list[Mode]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"there are {len(self)} modes, counted from 0")
        at = range(len(self))[index]
        return Mode(self._first + at, float(self.eigenvalues[at]), float(self.errors[at]), at, self._results)

    @cached_property
    def pencil(self) -> tuple[Any, Any]:
        """The stiffness and the mass matrix that were solved, as SciPy's `csr_array`."""
        stiffness, mass = self._results.matrices()
        size = self.summary["unknowns"]
        identity = np.ones(size), np.arange(size), np.arange(size + 1)
        a, b = (scipy.sparse.csr_array(parts, shape=(size, size)) for parts in (stiffness, mass or identity))
        return a, b

    @cached_property
    def vectors(self) -> NDArray[Any]:
        """The eigenvectors of `pencil`, as columns. They are complex if it is."""
        return self._results.vectors()

    @cached_property
    def _mesh(self) -> tuple[Array, NDArray[np.uint32]]:
        return self._results.mesh(get_threads())

    @property
    def points(self) -> Array:
        """The nodes of the mesh, as rows. For elements of high order it is a finer mesh, made for plotting."""
        return self._mesh[0]

    @property
    def triangles(self) -> NDArray[np.int64]:
        """Its triangles, as rows of three indices into `points`."""
        return self._mesh[1].astype(np.int64)

    @cached_property
    def report(self) -> Report:
        """The interactive report."""
        return Report(self._results.report(get_threads()))

    def save(self, folder: str | os.PathLike[str], export: str | Iterable[str] = ()) -> None:
        """Write the tables, the pictures and report.html into `folder`, replacing files of the same names.

        `export` adds any of "mtx" (the matrices), "npy" (the vectors), and "vtu" or "msh" (the mesh and modes).
        """
        self._results.write(os.fspath(folder), [export] if isinstance(export, str) else list(export), get_threads())

    def __repr__(self) -> str:
        return self._table.rstrip()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        return _shown(self._results.modes_png(None, get_threads()))


@dataclass(frozen=True)
class Run:
    """One trial of one method in a comparison."""

    method: str
    m: int
    beta: float
    trial: int
    iterations: int
    products: int
    """Products of A with a vector."""
    seconds: float
    converged: bool
    settings: dict[str, Any] = field(repr=False)
    """Its entry under `runs` in summary.json."""
    values: Array | None = field(repr=False)
    """The Ritz values, with a row for the start and for each iteration. Only first trials keep them."""
    residuals: Array | None = field(repr=False)
    """Their residuals, likewise."""


class Race:
    """Several methods run on one problem. It prints as a table, and shows as the interactive report in a notebook."""

    def __init__(self, results: _native.Results) -> None:
        self._results = results
        self.modes: Modes = Modes(results)
        """The pairs of the first run that converged, or else of the one that came closest."""
        self.eigenvalues: Array = self.modes.eigenvalues
        self.succeeded: bool = self.modes.succeeded
        """Whether every run converged, and no inertia count found a skipped eigenvalue."""
        self.runs: list[Run] = [self._run(settings) for settings in self.modes.summary["runs"]]

    def _run(self, settings: dict[str, Any]) -> Run:
        values, residuals = self._results.history(settings["run"]) if settings["trial"] == 1 else (None, None)
        names = ("method", "m", "beta", "trial", "iterations", "products", "seconds", "converged")
        return Run(**{name: settings[name] for name in names}, settings=settings, values=values, residuals=residuals)

    def save(self, folder: str | os.PathLike[str], export: str | Iterable[str] = ()) -> None:
        """As `Modes.save`."""
        self.modes.save(folder, export)

    def __repr__(self) -> str:
        return repr(self.modes)

    def _repr_html_(self) -> str:
        return self.modes.report._repr_html_()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        return _shown(self._results.residuals_png(get_threads()))
