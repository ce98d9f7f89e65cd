"""Run with a release of barbell: stores its signatures, and a pickle of each kind of result, in a folder."""

import inspect
import json
import pickle
import sys
from pathlib import Path

import numpy as np
import scipy.sparse

import barbell


def signatures():
    """The parameters of each public function and method, as name, kind and default. Other public names get None."""
    found = {}
    for name in barbell.__all__:
        item = getattr(barbell, name)
        members = vars(item).items() if inspect.isclass(item) else ()
        public = {f"{name}.{key}": member for key, member in members if key[0] != "_" or key == "__call__"}
        for label, member in ({name: item} | public).items():
            # Users construct only the shapes. Results come from the functions.
            found[label] = parameters(member) if inspect.isfunction(member) or member is barbell.Barbell else None
    return found


def parameters(function):
    return [[each.name, each.kind.name, repr(each.default)] for each in inspect.signature(function).parameters.values()]


def results():
    """One of each thing that users pickle."""
    modes = barbell.modes([(0, 0), (3, 0), (3, 1), (0, 2)], k=3, unknowns=500, bounds=True)
    # A pickle keeps the arrays that were used before it.
    assert modes.vectors.size and modes.points.size and modes.pencil
    string = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(50, 50))
    race = barbell.compare(barbell.Barbell(3, neck_width=0.5), unknowns=400, method=["base", "depth1"], trials=2)
    return {
        "modes": modes,
        "mode": modes[1],
        "digits": barbell.modes(barbell.Barbell(), digits=4),
        "pencil": barbell.modes((string, scipy.sparse.eye_array(50)), k=2),
        "race": race,
        "run": race.runs[0],
        "report": barbell.Report("<p>a page</p>"),
        "shape": barbell.Barbell(5, layout="chain", imbalance=0.01),
    }


def public_state(value):
    """What a user can read from a stored result, as JSON."""
    if isinstance(value, np.ndarray):
        return np.nan_to_num(value).tolist()
    if scipy.sparse.issparse(value):
        return public_state(value.data)
    if isinstance(value, list | tuple):
        return [public_state(item) for item in value]
    if type(value).__module__.startswith("barbell"):
        return {"repr": repr(value)} | {name: public_state(getattr(value, name)) for name in attributes(value)}
    return value


def attributes(value):
    return [name for name in vars(value) if name[0] != "_"]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    stored = results()
    (folder / "signatures.json").write_text(json.dumps(signatures()))
    (folder / "results.pickle").write_bytes(pickle.dumps(stored))
    (folder / "results.json").write_text(json.dumps({name: public_state(value) for name, value in stored.items()}))
