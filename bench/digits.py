"""The error of the four-lobe barbell's eigenvalues against time: linear elements, --digits and NGSolve."""

import json
import subprocess
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from contest import peer_environment, run_barbell, thread_counts

REPEATS = 7
# NGSolve's best settings are sought for each of these numbers of digits.
DIGITS = (3, 4, 5, 6, 7, 8, 9)
CONTEST_DIGITS = 8
# The digits of barbell's reference solution, and the relative error to which NGSolve must confirm it.
REFERENCE_DIGITS, AGREEMENT = 11, 1e-9
GRADINGS, FINENESSES = (0.15, 0.2, 0.3), (1.0, 1.5, 2.0)
# Of the settings that reach the digits, this many of the fastest are timed again, with repeats.
FINALISTS = 3


@dataclass
class Point:
    setting: str
    unknowns: int
    seconds: float
    values: list[float]

    def error(self, reference: "Point") -> float:
        return float(max(abs(np.array(self.values) / reference.values - 1)))


def barbell(program: Path, folder: Path, flags: list[str], repeats: int = REPEATS) -> Point:
    """The time covers every stage: meshing, assembly, each solve and the estimates."""
    command = ["solve", "--dumbbells", "4", *flags, "--no-images"]
    runs = [run_barbell(program, command, folder) for _ in range(repeats)]
    seconds = median(sum(run["seconds"].values()) for run in runs)
    return Point(" ".join(flags[:2]), runs[0]["unknowns"], seconds, runs[0]["eigenvalues"])


def ngsolve(settings: list[dict[str, Any]], **common: Any) -> list[Point]:
    settings = [{"factoriser": "sparsecholesky", "threads": 1, "repeats": 1} | each | common for each in settings]
    # NGSolve's own threads do the work, and those of SciPy's BLAS would only compete with them.
    python, environment = peer_environment("NGSolve", 1)
    command = [python, str(Path(__file__).with_name("ngsolve_lobes.py")), json.dumps(settings)]
    lines = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.splitlines()
    names = (" ".join(f"{key} {value}" for key, value in each.items() if key != "repeats") for each in settings)
    return [Point(name, **json.loads(line)) for name, line in zip(names, lines, strict=True)]


def candidates() -> list[dict[str, Any]]:
    """The settings to try. Each order gets about as many layers of corner refinement as the order itself."""
    every = product(range(2, 10), range(-2, 2), GRADINGS, FINENESSES)
    return [
        {"order": order, "layers": order + more, "grading": grading, "fineness": fineness}
        for order, more, grading, fineness in every
        if order + more > 0 and (more < 1 or grading == GRADINGS[-1])
    ]


def best_of_ngsolve(tried: list[tuple[dict[str, Any], Point]], digits: int, reference: Point) -> Point:
    enough = [pair for pair in tried if pair[1].error(reference) <= 10.0**-digits]
    finalists = [setting for setting, _ in sorted(enough, key=lambda pair: pair[1].seconds)[:FINALISTS]]
    ways = product(("sparsecholesky", "superlu"), thread_counts())
    timed = [
        point
        for factoriser, threads in ways
        for point in ngsolve(finalists, factoriser=factoriser, threads=threads, repeats=3)
        if point.error(reference) <= 10.0**-digits
    ]
    return min(timed, key=lambda point: point.seconds)


def error_against_time(program: Path, folder: Path, rows: list[list[object]]) -> None:
    reference = barbell(program, folder, ["--digits", str(REFERENCE_DIGITS)], 1)
    settings = candidates()
    tried = list(zip(settings, ngsolve(settings), strict=True))
    if (closest := min(point.error(reference) for _, point in tried)) > AGREEMENT:
        raise RuntimeError(f"NGSolve comes no closer to barbell's eigenvalues than {closest:.0e}")

    def record(solver: str, point: Point) -> None:
        error = point.error(reference)
        print(f"  {solver:17} {point.seconds:7.4f} s, error {error:.1e}, {point.unknowns:8} unknowns, {point.setting}")
        rows.append([solver, point.setting, point.unknowns, f"{point.seconds:.4g}", f"{error:.3g}"])

    unverified = ["--verify", "off"]
    for digits in DIGITS:
        theirs = best_of_ngsolve(tried, digits, reference)
        ours = barbell(program, folder, ["--digits", str(digits), *unverified])
        if ours.error(reference) > 10.0**-digits:
            raise RuntimeError(f"barbell lacks the {digits} digits that it claims")
        record("barbell --digits", ours)
        record("NGSolve", theirs)
        if digits == CONTEST_DIGITS:
            counted = barbell(program, folder, ["--digits", str(digits)])
            shares = [point.seconds / theirs.seconds for point in (ours, counted)]
            print(f"  {digits} digits take {shares[0]:.2f} of NGSolve's time, or {shares[1]:.2f} with the count")
    for unknowns in (10**4, 10**5, 10**6, 4 * 10**6):
        record("barbell P1", barbell(program, folder, ["--unknowns", str(unknowns), *unverified], 3))
