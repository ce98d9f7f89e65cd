"""The lowest vibration modes of a 2D shape, and a few eigenpairs of a sparse pencil.

`modes` finds the modes of a shape, and `compare` runs several eigensolvers on it. The results of both
show as pictures in a notebook. `eigsh` and `lobpcg` replace SciPy's functions of the same names.
"""

from ._eigsh import Eigenpairs, eigsh
from ._lobpcg import lobpcg
from ._native import VERSION as __version__
from ._results import Mode, Modes, Race, Report, Run
from ._shapes import Barbell, BarbellWarning
from ._studies import compare, modes
from ._threads import get_threads, set_threads

__all__ = [
    "Barbell",
    "BarbellWarning",
    "Eigenpairs",
    "Mode",
    "Modes",
    "Race",
    "Report",
    "Run",
    "__version__",
    "compare",
    "eigsh",
    "get_threads",
    "lobpcg",
    "modes",
    "set_threads",
]
