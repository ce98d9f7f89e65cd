"""Times SciPy's eigsh on one pencil, in a process of its own, and prints [seconds, eigenvalues] for each run.

The one argument is a JSON object: the files a and b, modes, tol, repeats, and sigma, which is null to find the largest.
"""

import contextlib
import json
import sys
import time

import numpy as np
import scipy.io
import scipy.sparse.linalg


def main() -> None:
    task = json.loads(sys.argv[1])
    a, b = (task[name] and scipy.io.mmread(task[name]).tocsc() for name in "ab")
    largest = task["sigma"] is None
    runs = []
    for seed in range(task["repeats"]):
        start = np.random.default_rng(seed).standard_normal(a.shape[0])
        started = time.perf_counter()
        # A singular factor, too many modes and ARPACK's own failures leave no answer.
        with contextlib.suppress(RuntimeError, TypeError):
            values, _ = scipy.sparse.linalg.eigsh(
                a, task["modes"], b, task["sigma"], "LA" if largest else "LM", start, tol=task["tol"]
            )
            runs.append([time.perf_counter() - started, sorted(values, reverse=largest)])
    print(json.dumps(runs))


if __name__ == "__main__":
    main()
