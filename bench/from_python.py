"""`barbell.eigsh` against SciPy's in one process, and against the command line's solve."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import scipy.sparse.linalg
from contest import RESIDUAL, Contest, run_barbell

import barbell

TURNS = 15


def against_scipy(program: Path, flags: list[str], folder: Path) -> None:
    contest = Contest(program, flags, 4, folder)
    by_columns = contest.a.tocsc()

    def timed(eigsh: Callable[..., Any], a: Any, **settings: float) -> float:
        started = time.perf_counter()
        pairs = eigsh(a, 4, contest.b, sigma=0, **settings)
        seconds = time.perf_counter() - started
        if fault := contest.fault(*pairs):
            raise RuntimeError(f"{eigsh.__module__} is wrong: {fault}")
        return seconds

    def command() -> dict[str, float]:
        """The command line's times. Like `barbell.eigsh`, it makes an inertia count if that is quick."""
        summary = run_barbell(program, ["solve", *flags, "--modes", "4", "--no-images"], folder)
        return dict(summary["seconds"])

    # The three alternate, so that a change in the machine's load affects them equally.
    turns = [
        (timed(barbell.eigsh, contest.a), timed(scipy.sparse.linalg.eigsh, by_columns, tol=RESIDUAL), command())
        for _ in range(TURNS)
    ]
    ours, theirs = median(turn[0] for turn in turns), median(turn[1] for turn in turns)
    solve, count = (median(turn[2][stage] for turn in turns) for stage in ("solve", "verify"))
    print(f"{contest.size} unknowns, 4 modes")
    print(f"  barbell.eigsh {ours:.3f} s, SciPy {theirs:.3f} s: {theirs / ours:.1f}x")
    print(f"  command line: solve {solve:.3f} s, count {count:.3f} s; eigsh takes {ours / (solve + count):.2f} of both")
