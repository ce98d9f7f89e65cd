"""Times barbell against other eigensolvers, its peers, on the same pencils, and prints the ratios."""

import argparse
import csv
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import Any

import calls
import choice
import pencils
import scipy.io
from contest import LONGEST_SECONDS, Contest, Cores, Timing, run_barbell, thread_counts
from digits import error_against_time
from from_python import against_scipy
from hard import hard_pencils
from studio import slider_to_picture

# The peer most likely to be fastest goes first, since its time sets the time limit of the others.
DIRECT_PEERS = ["SLEPc + CHOLMOD", "SLEPc + MUMPS", "SciPy eigsh"]
MESH_PEERS = [*DIRECT_PEERS, "SLEPc + hypre", "SciPy lobpcg + PyAMG", "PRIMME"]
MATRIX_PEERS = ["SLEPc Krylov-Schur", "PRIMME", "SciPy eigsh, no shift"]
# CHOLMOD needs a definite matrix.
INTERIOR_PEERS = ["SciPy eigsh", "SLEPc + MUMPS"]
REPEATS = 5
STARTS = 8


@dataclass
class Bench:
    program: Path
    matrices: Path
    folder: Path
    rows: list[list[object]]
    errors: list[list[object]]

    def matrix(self, name: str) -> Path | None:
        found = [
            path for ending in ("mtx.gz", "mtx", "tar.gz") if (path := self.matrices / f"{name}.{ending}").exists()
        ]
        if not found:
            print(f"skipped: download {name} from the SuiteSparse collection (group PARSEC) into {self.matrices}")
        return found[0] if found else None

    def summaries(self, flags: list[str], repeats: int = REPEATS) -> list[dict[str, Any]]:
        return [run_barbell(self.program, ["solve", *flags, "--verify", "off"], self.folder) for _ in range(repeats)]


def lobes(unknowns: int, *more: str) -> list[str]:
    return ["--dumbbells", "4", "--unknowns", str(unknowns), *more]


def median_solve(contest: Contest) -> float:
    return median(contest.barbell(["solve", "--seed", str(seed + 1)]) for seed in range(REPEATS))


def against_peers(
    bench: Bench, case: str, flags: list[str], modes: int = 4, peers: list[str] = MESH_PEERS, near: float | None = None
) -> Contest:
    """Times barbell before and after the peers and reports the mean, since the machine's speed drifts."""
    contest = Contest(bench.program, flags, modes, bench.folder, near=near)
    before, fastest = median_solve(contest), None
    timings: list[Timing] = []
    for peer in peers:
        timings.append(contest.peer(peer, fastest))
        fastest = min((timing.seconds for timing in timings if timing.seconds), default=None)
    ours = mean([before, median_solve(contest)])
    print(f"{contest.size} unknowns, {modes} modes")
    for timing in [Timing("barbell", ours, thread_counts()[-1], f"{contest.bytes / 1e9:.2f} GB"), *timings]:
        result = (
            f"{timing.seconds:8.4f} s, threads {timing.threads}, {timing.seconds / ours:5.1f}x"
            if timing.seconds
            else ""
        )
        print(f"  {timing.solver:22} {result} {timing.remark}")
        bench.rows.append([case, contest.size, timing.solver, timing.seconds, timing.threads, timing.remark])
    if fastest:
        print(f"  solve: {fastest / ours:.1f}x the fastest correct peer")
    return contest


def on_matrix(bench: Bench, case: str) -> None:
    if path := bench.matrix(case):
        against_peers(bench, case, ["--matrix", str(path)], peers=MATRIX_PEERS)


def saved(bench: Bench, pencil: pencils.Pencil) -> list[str]:
    """Writes the pencil to files, and returns the flags that name them."""
    flags = []
    for flag, matrix in zip(("matrix", "mass"), pencil, strict=True):
        if matrix is not None:
            scipy.io.mmwrite(bench.folder / f"{flag}.mtx", matrix, symmetry="symmetric")
            flags += [f"--{flag}", str(bench.folder / f"{flag}.mtx")]
    return flags


def on_pencil(bench: Bench, case: str, make: Callable[[], pencils.Pencil], modes: int, peers: list[str]) -> Contest:
    return against_peers(bench, case, saved(bench, make()), modes, peers)


def on_unstructured(bench: Bench, case: str, unknowns: int) -> None:
    """Times one problem twice: given as a pair of matrices, and given as the mesh that they come from."""
    contest = on_pencil(bench, case, partial(pencils.lobes, unknowns), 4, MESH_PEERS)
    pencils.write_mesh(bench.folder / "lobes.mesh", *pencils.lobes_mesh(unknowns)[:2])
    # The mesh keeps its numbering, so its answer is checked against the same matrices.
    contest.flags[:4], contest.bytes = ["--mesh", str(bench.folder / "lobes.mesh")], 0
    ours, memory = median_solve(contest), f"{contest.bytes / 1e9:.2f} GB"
    print(f"  {'barbell --mesh':22} {ours:8.4f} s, {memory}")
    bench.rows.append([case, contest.size, "barbell --mesh", ours, thread_counts()[-1], memory])


def thousand_modes(bench: Bench, _case: str) -> None:
    few, many = (Contest(bench.program, lobes(10**5), modes, bench.folder) for modes in (200, 1000))
    times = [contest.barbell(["solve"]) for contest in (few, many, few)]
    ratio, memory = times[1] / mean(times[::2]), many.bytes / few.bytes
    print(
        f"  200 modes {mean(times[::2]):.2f} s, 1,000 modes {times[1]:.2f} s: {ratio:.1f}x, and {memory:.1f}x the memory"
    )


def unpreconditioned(bench: Bench, _case: str) -> None:
    """The base method at m = 1 is LOBPCG, so this compares two codes for one algorithm."""
    # SciPy tends to stagnate just short of 1e-8, so 1e-7 gives it a fair time.
    for residual in (1e-8, 1e-7):
        print(f"relative residual {residual}")
        lobpcg_race(Contest(bench.program, ["--dumbbells", "4"], 4, bench.folder, residual))


def lobpcg_race(contest: Contest) -> None:
    seeds = range(1, STARTS + 1)
    ours = mean(contest.barbell(["compare", "--method", "base", "--m", "1", "--seed", str(seed)]) for seed in seeds)
    print(f"  barbell, base, m = 1   {ours:8.4f} s, mean of {STARTS} starts")
    for threads in thread_counts():
        runs = [
            contest.peer_once("SciPy lobpcg", Cores(1, threads), contest.absolute, LONGEST_SECONDS, seed)
            for seed in seeds
        ]
        times = [run for run in runs if isinstance(run, float)]
        result = (
            f"{mean(times):8.4f} s, {mean(times) / ours:.1f}x, or {min(times) / ours:.1f}x from its luckiest start"
            if times
            else "no time"
        )
        print(f"  SciPy lobpcg           {result}, threads {threads}, {STARTS - len(times)} of {STARTS} starts failed")


def scaling(bench: Bench, _case: str) -> None:
    """How barbell's time grows with the size, falls with the threads, and compares with drawing."""

    def stage(summaries: list[dict[str, Any]], name: str) -> float:
        return float(median(summary["seconds"][name] for summary in summaries))

    small, large = (bench.summaries(lobes(unknowns, "--no-images")) for unknowns in (10**6, 10**7))
    for name, runs in (("1 M", small), ("10 M", large)):
        stages = ", ".join(f"{key} {stage(runs, key):.3f} s" for key in ("mesh", "assemble", "solve"))
        print(f"  {name}: {runs[0]['unknowns']} unknowns, {runs[0]['bytes'] / 1e9:.2f} GB, {stages}")
    wall, memory = (median(run[key] for run in large) / median(run[key] for run in small) for key in ("wall", "bytes"))
    print(
        f"  10 M over 1 M: solve {stage(large, 'solve') / stage(small, 'solve'):.1f}x, process {wall:.1f}x, memory {memory:.1f}x"
    )
    # The two thread counts alternate, so that a change in the machine's load affects both equally.
    turns = [bench.summaries(lobes(10**5, "--no-images", "--threads", count), 1)[0] for count in "12" * 25]
    one, two = stage(turns[::2], "solve"), stage(turns[1::2], "solve")
    print(f"  100 k: one thread {one:.4f} s, two {two:.4f} s, {one / two:.2f}x")
    drawn = bench.summaries(lobes(10**6))
    print(
        f"  1 M with pictures: draw {stage(drawn, 'draw'):.3f} s, solve {stage(drawn, 'solve'):.3f} s, {drawn[0]['bytes'] / 1e9:.2f} GB"
    )


def reading(bench: Bench, _case: str) -> None:
    """Times reading Matrix Market into compressed rows, on a million-row stiffness matrix and on H2O."""
    run_barbell(bench.program, ["solve", *lobes(10**6), "--no-images", "--export", "mtx"], bench.folder)
    exported = (bench.folder / "out" / "stiffness.mtx").rename(bench.folder / "stiffness.mtx")
    for path in filter(None, [exported, bench.matrix("H2O")]):
        ours, theirs = [], []
        # So loose a tolerance ends the run as soon as the file is read.
        flags = ["--matrix", str(path), "--precond", "none", "--modes", "1", "--abs-tol", "1e9", "--no-images"]
        for summary in bench.summaries(flags):
            started = time.perf_counter()
            matrix = scipy.io.mmread(path).tocsr()
            theirs.append(time.perf_counter() - started)
            ours.append(summary["seconds"]["read"])
            if matrix.shape[0] != summary["unknowns"]:
                raise RuntimeError(f"the readers disagree on the size of {path}")
        print(
            f"  {path.name}: barbell {median(ours):.3f} s, SciPy {median(theirs):.3f} s, {median(theirs) / median(ours):.1f}x"
        )


CASES: dict[str, Callable[[Bench, str], object]] = {
    "lobpcg": unpreconditioned,
    "11k": partial(against_peers, flags=lobes(11_600)),
    "100k": partial(against_peers, flags=lobes(10**5)),
    "1M": partial(against_peers, flags=lobes(10**6)),
    "1M-imbalance": partial(against_peers, flags=lobes(10**6, "--imbalance", "0.01")),
    "100k-50-modes": partial(against_peers, flags=lobes(10**5), modes=50, peers=DIRECT_PEERS),
    "100k-200-modes": partial(against_peers, flags=lobes(10**5), modes=200, peers=DIRECT_PEERS),
    "100k-near-2000": partial(against_peers, flags=lobes(10**5), modes=10, peers=INTERIOR_PEERS, near=2000.0),
    "1000-modes": thousand_modes,
    "file-11k": partial(on_unstructured, unknowns=11_600),
    "file-100k": partial(on_unstructured, unknowns=10**5),
    "file-1M": partial(on_unstructured, unknowns=10**6),
    "neighbours": partial(on_pencil, make=partial(pencils.neighbours, 200_000), modes=8, peers=MESH_PEERS[:-1]),
    "elastic": partial(
        on_pencil, make=pencils.bar, modes=10, peers=["SLEPc + MUMPS", "SLEPc + CHOLMOD", "SciPy eigsh"]
    ),
    "grid-500-modes": partial(on_pencil, make=partial(pencils.grid, 50), modes=500, peers=["LAPACK", *DIRECT_PEERS]),
    "Si10H16": on_matrix,
    "H2O": on_matrix,
    "python": lambda bench, _case: against_scipy(bench.program, saved(bench, pencils.lobes(10**5)), bench.folder),
    "calls": lambda _bench, _case: calls.against_scipy(calls.CALLS),
    "choice": lambda _bench, _case: choice.against_forced(),
    "hard": lambda bench, _case: hard_pencils(bench.program, bench.folder),
    "digits": lambda bench, _case: error_against_time(bench.program, bench.folder, bench.errors),
    "studio": lambda bench, _case: slider_to_picture(bench.program, bench.folder),
    "scaling": scaling,
    "reading": reading,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; all by default")
    parser.add_argument("--barbell", type=Path, required=True, help="the executable")
    matrices = Path(os.environ["BARBELL_DATA"], "parsec") if "BARBELL_DATA" in os.environ else Path("matrices")
    parser.add_argument("--matrices", type=Path, default=matrices, help="the folder with Si10H16 and H2O")
    parser.add_argument("--csv", type=Path, help="also write the peers' table here")
    parser.add_argument("--errors-csv", type=Path, help="also write the errors and times of the digits case here")
    arguments = parser.parse_args()
    if unknown := [case for case in arguments.cases if case not in CASES]:
        parser.error(f"unknown case {unknown[0]}: choose from {', '.join(CASES)}")

    rows: list[list[object]] = [["case", "unknowns", "solver", "seconds", "threads", "remark"]]
    errors: list[list[object]] = [["solver", "setting", "unknowns", "seconds", "error"]]
    for case in arguments.cases or CASES:
        print(f"\n== {case}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            CASES[case](Bench(arguments.barbell, arguments.matrices, Path(folder), rows, errors), case)
    for path, table in ((arguments.csv, rows), (arguments.errors_csv, errors)):
        if path:
            with path.open("w", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(table)


if __name__ == "__main__":
    main()
