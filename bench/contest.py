"""Runs barbell and the other solvers, its peers, on one pencil, and checks every answer."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from peers import Array, load

RESIDUAL = 1e-8
# Our arithmetic in the check rounds differently from a solver's own.
CHECK_SLACK = 1.01
# Eigenvalues with that residual differ by far less than this fraction of the largest.
AGREEMENT = 1e-9
# Each peer defines its tolerance differently. It gets the loosest of these multiples
# of its nominal tolerance for which its answer passes the check.
TOLERANCE_LADDER = (10.0, 1.0, 0.1, 0.01, 1e-3, 1e-4)
# A peer is stopped once it has taken this many times as long as the fastest correct one.
PATIENCE = 2.0
LOADING_SECONDS = 5.0
LONGEST_SECONDS = 600.0
TIMED_OUT = 124
# Runs are repeated up to five times, for about this long.
REPEAT_SECONDS = 4.0


@dataclass
class Timing:
    """A median solve time, or why there is none."""

    solver: str
    seconds: float | None
    threads: int = 0
    remark: str = ""


@dataclass(frozen=True)
class Cores:
    """How a peer uses the machine."""

    processes: int
    threads: int


def thread_counts() -> list[int]:
    return sorted({1, os.cpu_count() or 1})


def layouts(peer: str) -> list[Cores]:
    """The ways to use the cores, with the one most likely to be fastest first. CHOLMOD works in one process only."""
    most = thread_counts()[-1]
    by_threads = [Cores(1, threads) for threads in reversed(thread_counts())]
    return (
        [Cores(most, 1), *by_threads] if peer.startswith("SLEPc") and "CHOLMOD" not in peer and most > 1 else by_threads
    )


def run_barbell(program: Path, flags: list[str], folder: Path) -> dict[str, Any]:
    """The summary of one run, with its wall time and peak memory added."""
    peak = folder / "peak"
    command = [str(program), *flags, "--out", str(folder / "out"), "--json", "--quiet"]
    started = time.perf_counter()
    output = subprocess.run(
        ["time", "-f", "%M", "-o", str(peak), *command], capture_output=True, text=True, check=False
    )
    wall = time.perf_counter() - started
    if output.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed: {output.stderr}")
    return {**json.loads(output.stdout), "wall": wall, "bytes": 1024 * int(peak.read_text())}


def last_words(errors: str) -> str:
    """The last line of an error output that has words in it, ignoring any framed notice that MPI appends."""
    lines = errors.split("\n-----")[0].splitlines()
    return next((line.strip() for line in reversed(lines) if any(map(str.isalpha, line))), "no message")


def peer_environment(peer: str, threads: int) -> tuple[str, dict[str, str]]:
    """The interpreter and environment for a peer. Debian's SLEPc needs Debian's Python."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS_")}
    environment |= {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
    if not peer.startswith("SLEPc"):
        return sys.executable, environment
    for name in ("petsc", "slepc"):
        for folder in sorted(Path(f"/usr/lib/{name}dir").glob("*/*-real"))[-1:]:
            environment[f"{name.upper()}_DIR"] = str(folder)
            environment["PYTHONPATH"] = f"{folder}/lib/python3/dist-packages:{environment.get('PYTHONPATH', '')}"
    # Debian's OpenBLAS falls back to very old kernels on a processor that is newer than it.
    cpu = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    if "avx2" in cpu:
        environment["OPENBLAS_CORETYPE"] = "SkylakeX" if "avx512vl" in cpu else "Haswell"
    return "/usr/bin/python3", environment


class Contest:
    def __init__(
        self,
        program: Path,
        flags: list[str],
        modes: int,
        folder: Path,
        residual: float = RESIDUAL,
        near: float | None = None,
    ) -> None:
        self.program, self.modes, self.folder, self.residual = program, modes, folder, residual
        self.flags = [*flags, "--modes", str(modes), "--tol", str(residual), "--verify", "off", "--no-images"]
        self.flags += [] if near is None else ["--near", str(near)]
        summary = run_barbell(program, ["solve", *self.flags, "--export", "mtx,npy"], folder)
        has_mass = summary["mesh"] is not None or "--mass" in flags
        for name, file in [("a", "stiffness"), ("b", "mass")][: 2 if has_mass else 1]:
            matrix = scipy.sparse.csr_matrix(scipy.io.mmread(folder / "out" / f"{file}.mtx"))
            matrix.eliminate_zeros()
            scipy.sparse.save_npz(folder / f"{name}.npz", matrix, compressed=False)
        self.a, self.b = load(folder)
        self.size: int = self.a.shape[0]
        self.values = np.array(summary["eigenvalues"])
        self.bytes: int = 0
        # The shift for shift-invert peers: the target, or 0, or just below the spectrum if that is not positive.
        self.shift = (
            near if near is not None else 0.0 if self.values[0] > 0 else self.values[0] - 0.1 * np.ptp(self.values)
        )
        vectors = np.load(folder / "out" / "modes.npy")
        # The absolute residual at which every pair meets the relative one.
        self.absolute = residual * float(
            np.min(self.sizes(self.values) * np.linalg.norm(self.times_mass(vectors), axis=0))
        )

    def sizes(self, values: Array) -> Array:
        """What residuals are relative to: each value, or for a zero the largest."""
        largest = abs(values).max()
        return np.where(abs(values) > AGREEMENT * largest, abs(values), largest)

    def times_mass(self, vectors: Array) -> Array:
        return vectors if self.b is None else np.asarray(self.b @ vectors)

    def fault(self, values: Array, vectors: Array) -> str | None:
        """What is wrong with an answer, or None. Raises an error if the answer shows that barbell skipped a value."""
        if len(values) != self.modes:
            return "too few pairs"
        weighted = self.times_mass(vectors)
        residuals = np.linalg.norm(self.a @ vectors - weighted * values, axis=0)
        worst = np.max(residuals / (self.sizes(values) * np.linalg.norm(weighted, axis=0)))
        if not worst <= self.residual * CHECK_SLACK:
            return f"residual {worst:.0e}"
        gram = vectors.T @ weighted
        lengths = np.sqrt(np.diag(gram))
        if abs(gram / np.outer(lengths, lengths) - np.eye(self.modes)).max() > 1e-6:
            return "vectors not orthogonal"
        excess = (np.sort(abs(values - self.shift)) - np.sort(abs(self.values - self.shift))) / abs(self.values).max()
        if excess.min() < -AGREEMENT:
            raise RuntimeError(f"barbell skipped an eigenvalue: {self.values} against {np.sort(values)}")
        return "skipped an eigenvalue" if excess.max() > AGREEMENT else None

    def barbell(self, flags: list[str]) -> float:
        """The solve time of one checked run."""
        summary = run_barbell(self.program, [*flags, *self.flags, "--export", "npy"], self.folder)
        fault = self.fault(np.array(summary["eigenvalues"]), np.load(self.folder / "out" / "modes.npy"))
        if fault:
            raise RuntimeError(f"barbell's answer is wrong: {fault}")
        self.bytes = max(self.bytes, summary["bytes"])
        return float(summary["seconds"]["solve"])

    def peer_once(self, peer: str, cores: Cores, tolerance: float, limit: float, seed: int = 1) -> float | str:
        """The solve time of one checked run, or what went wrong."""
        python, environment = peer_environment(peer, cores.threads)
        command = [python, str(Path(__file__).with_name("peers.py")), peer, str(self.folder)]
        command += [str(self.modes), str(tolerance), str(seed), str(self.shift)]
        if cores.processes > 1:
            command = ["mpiexec", "--allow-run-as-root", "--oversubscribe", "-n", str(cores.processes), *command]
        # Unlike a kill, this reaches the processes that mpiexec has started.
        command = ["timeout", str(limit + LOADING_SECONDS), *command]
        output = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        if output.returncode == TIMED_OUT:
            return f"stopped after {limit:.2g} s"
        if output.returncode != 0:
            return f"could not run: {last_words(output.stderr)}"
        answer = np.load(self.folder / "answer.npz")
        return self.fault(answer["values"], answer["vectors"]) or float(answer["seconds"])

    def peer(self, peer: str, fastest: float | None) -> Timing:
        """Times a peer at the loosest tolerance that passes the check, with its fastest use of the cores."""
        limit = LONGEST_SECONDS if fastest is None else PATIENCE * fastest
        norm = float(abs(self.a).sum(axis=1).max()) * (
            1.0 if self.b is None else 1.0 / np.sqrt(self.b.diagonal().mean())
        )
        nominal = self.absolute if "lobpcg" in peer else self.absolute / norm if peer == "PRIMME" else self.residual
        for tolerance in (step * nominal for step in TOLERANCE_LADDER):
            first = self.peer_once(peer, layouts(peer)[0], tolerance, limit)
            if isinstance(first, float) or first.startswith(("stopped", "could not")):
                break
        if isinstance(first, str):
            return Timing(peer, None, remark=first)
        timings: list[tuple[float, int, str]] = []
        for cores in layouts(peer):
            runs: list[float | str] = [] if timings else [first]
            while len(runs) < min(5, max(1, int(REPEAT_SECONDS / first))):
                runs.append(self.peer_once(peer, cores, tolerance, min(limit, PATIENCE * first)))
            if times := [run for run in runs if isinstance(run, float)]:
                timings.append(
                    (median(times), cores.threads, f"{cores.processes} processes" if cores.processes > 1 else "")
                )
        return Timing(peer, *min(timings))
