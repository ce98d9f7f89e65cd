"""How many threads each call uses."""

import operator
import os

from . import _native

# The limit on threads: far more than a machine has cores, yet few enough to start quickly.
_MOST = 1024

_chosen: int | None = None


def set_threads(threads: int | None) -> None:
    """Set the number of threads for later calls. None restores the default that `get_threads` describes."""
    global _chosen
    if threads is not None and not 1 <= operator.index(threads) <= _MOST:
        raise ValueError(f"threads must be from 1 to {_MOST}, or None, not {threads}")
    _chosen = None if threads is None else operator.index(threads)


def get_threads() -> int:
    """The number of threads that a call uses.

    It comes from `set_threads`, or else from RAYON_NUM_THREADS or OMP_NUM_THREADS, or else is one for each core.
    """
    # Process pools such as joblib's set OMP_NUM_THREADS, so that their workers do not compete for cores.
    variables = (os.environ.get(name, "").split(",")[0].strip() for name in ("RAYON_NUM_THREADS", "OMP_NUM_THREADS"))
    asked = next((int(text) for text in variables if text.isdecimal() and int(text) > 0), None)
    return min(_chosen or asked or _native.cores(), _MOST)
