"""Small pencils that strain an eigensolver: barbell against SciPy's shift-invert, on one thread.

BARBELL_HARD may name a folder of further pencils. Its expected.tsv has a header line, then a line
for each case: the flags, the eigenvalues, and their relative tolerance. Lines that do not solve a
matrix, or that allow an outcome other than eigenvalues, are skipped.
"""

import csv
import json
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from contest import peer_environment
from peers import Array

REPEATS = 5
# Times shorter than this are too noisy to compare.
NEGLIGIBLE_SECONDS = 0.02
# eigsh fails on a singular matrix at a shift of zero. It gets the first of these shifts, in units
# of the largest wanted eigenvalue, at which its answer is correct.
SHIFTS = (0.0, -1e-3, -1.0)
# Likewise its tolerance is barbell's, or else its own default. With barbell's it can miss a copy
# of a multiple eigenvalue.
TOLERANCES = (1e-8, 0.0)
LONGEST_SECONDS = 20.0


@dataclass
class Case:
    a: Path
    b: Path | None
    values: Array
    tolerance: float
    largest: bool = False

    def is_right(self, values: Array) -> bool:
        """A zero is measured against the largest value, or against 1 if all are zero."""
        scales = np.where(self.values == 0, abs(self.values).max() or 1.0, abs(self.values))
        return len(values) == len(self.values) and bool(np.all(abs(values - self.values) <= self.tolerance * scales))


def laplacian(size: int, first: Any, second: Any, weights: Any = 1.0) -> Any:
    edges = scipy.sparse.coo_matrix((np.broadcast_to(weights, len(first)), (first, second)), shape=(size, size))
    return scipy.sparse.diags(np.ravel((edges + edges.T).sum(axis=1))) - edges - edges.T


def beam(elements: int) -> list[Any]:
    """The bending stiffness, mass and geometric stiffness of a unit cantilever of cubic elements."""
    h = 1.0 / elements
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) / h**3
    mass = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) * h / 420
    geometric = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / (30 * h)
    unknowns = 2 * np.arange(elements)[:, None] + np.arange(4)
    places = (np.repeat(unknowns, 4, axis=1).ravel(), np.tile(unknowns, 4).ravel())
    slopes = np.outer([1, h, 1, h], [1, h, 1, h])
    return [
        scipy.sparse.csr_matrix((np.tile((local * slopes).ravel(), elements), places))[2:, 2:]
        for local in (bending, mass, geometric)
    ]


def generated(folder: Path) -> Iterator[Case]:
    """Pencils whose eigenvalues are known in closed form."""

    def case(name: str, a: Any, b: Any, values: Any, tolerance: float, largest: bool = False) -> Case:
        paths = [folder / f"{name}.mtx", folder / f"{name}-mass.mtx"]
        for path, matrix in zip(paths, (a, b), strict=True):
            if matrix is not None:
                scipy.io.mmwrite(path, matrix, symmetry="symmetric")
        return Case(paths[0], None if b is None else paths[1], np.array(values, dtype=float), tolerance, largest)

    bending, mass, geometric = beam(1024)
    yield case("beam", bending, mass, np.array([1.8751040687, 4.6940911330, 7.8547574382]) ** 4, 1e-3)
    yield case("column", geometric, bending, (np.pi * np.array([0.5, 1.5, 2.5])) ** -2, 1e-3, largest=True)

    n = 3000
    nodes = np.arange(1, n)
    held = scipy.sparse.diags(np.r_[1e30, np.zeros(n - 2), 1e30])
    string = 4 * np.sin(0.5 * np.pi * np.arange(1, 5) / (n - 1)) ** 2
    yield case("penalties", laplacian(n, nodes, nodes - 1) + held, None, string, 1e-7)
    star = laplacian(n, nodes, 0 * nodes)
    yield case("hub", star, None, [0, 1], 1e-7)
    wave = 3 - 2 * np.cos(2 * np.pi / (n - 1))
    yield case("hub-and-rim", star + laplacian(n, nodes, np.roll(nodes, 1)), None, [0, wave, wave], 1e-9)
    linked = nodes[nodes % 5 > 0]
    yield case("components", laplacian(n, linked, linked - 1), None, [0, 0, 0], 1e-9)
    weights = 10.0 ** np.random.default_rng(1).uniform(-40, 0, n - 1)
    yield case("forty-decades", laplacian(n, nodes, nodes // 2, weights), None, [0, 0, 0, 0], 1e-9)


def listed(folder: Path) -> Iterator[Case]:
    with (folder / "expected.tsv").open(newline="") as file:
        for flags, right, within, *_ in list(csv.reader(file, delimiter="\t"))[1:]:
            words = flags.split()
            after = dict(pairwise(words))
            if words[0] == "solve" and "--matrix" in after and within and " or " not in right:
                mass = folder / after["--mass"] if "--mass" in after else None
                values = np.array(right.split(), dtype=float)
                yield Case(folder / after["--matrix"], mass, values, float(within), "--largest" in words)


def time_barbell(program: Path, case: Case, folder: Path) -> float:
    """The median time to solve and verify. A wrong or unverified answer is an error."""
    command = [str(program), "solve", "--matrix", str(case.a), "--modes", str(len(case.values))]
    command += [*(["--mass", str(case.b)] if case.b else []), *(["--largest"] if case.largest else [])]
    command += ["--threads", "1", "--no-images", "--json", "--quiet", "--out", str(folder / "out")]
    times = []
    for seed in range(1, REPEATS + 1):
        summary = json.loads(subprocess.run([*command, "--seed", str(seed)], capture_output=True, check=True).stdout)
        if not (summary["verified"] and case.is_right(np.array(summary["eigenvalues"]))):
            raise RuntimeError(f"barbell's answer to {case.a.name} is wrong: {summary['eigenvalues']}")
        times.append(summary["seconds"]["solve"] + summary["seconds"]["verify"])
    return float(median(times))


def time_eigsh(case: Case) -> float | None:
    """The median time of the correct runs, with the first settings that give a correct answer."""
    python, environment = peer_environment("SciPy eigsh", 1)
    unit = abs(case.values).max() or 1e-6
    for tolerance, shift in product(TOLERANCES, [None] if case.largest else SHIFTS):
        task: dict[str, object] = {"a": str(case.a), "b": case.b and str(case.b), "sigma": shift and shift * unit}
        task |= {"modes": len(case.values), "tol": tolerance, "repeats": REPEATS}
        command = [python, str(Path(__file__).with_name("shift_invert.py")), json.dumps(task)]
        try:
            output = subprocess.run(command, env=environment, capture_output=True, timeout=LONGEST_SECONDS, check=True)
        except subprocess.TimeoutExpired:
            break
        if times := [seconds for seconds, values in json.loads(output.stdout) if case.is_right(np.array(values))]:
            return float(median(times))
    return None


def hard_pencils(program: Path, folder: Path) -> None:
    further = listed(Path(os.environ["BARBELL_HARD"])) if "BARBELL_HARD" in os.environ else []
    ratios = []
    for case in [*generated(folder), *further]:
        ours, theirs = time_barbell(program, case, folder), time_eigsh(case)
        against = f"{1e3 * theirs:7.1f} ms, ratio {ours / theirs:5.2f}" if theirs else "no right answer in time"
        print(f"  {case.a.name:26} barbell {1e3 * ours:7.1f} ms, eigsh {against}", flush=True)
        if theirs and ours > NEGLIGIBLE_SECONDS:
            ratios.append(ours / theirs)
    if ratios:
        print(f"  worst ratio where barbell takes over {1e3 * NEGLIGIBLE_SECONDS:.0f} ms: {max(ratios):.2f}")
