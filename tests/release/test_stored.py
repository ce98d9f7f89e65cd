"""Today's package against what store.py kept of a release's, in the folder that BARBELL_STORED names."""

import inspect
import json
import os
import pickle
from pathlib import Path

import pytest
from store import public_state, results, signatures

FOLDER = Path(os.environ["BARBELL_STORED"])
SIGNATURES = json.loads((FOLDER / "signatures.json").read_text())
STATES = json.loads((FOLDER / "results.json").read_text())


def assert_holds(old, new, same, place):
    """Everything in `old` is in `new`, where `same` says whether two plain values agree."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}.{key} is gone"
            assert_holds(value, new[key], same, f"{place}.{key}")
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        for old_item, new_item in zip(old, new, strict=True):
            assert_holds(old_item, new_item, same, place)
    else:
        assert same(old, new), f"{place}: {old} is now {new}"


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_call_still_binds(name):
    old, new = SIGNATURES[name] or [], signatures()[name] or []
    for place, parameter in enumerate(old):
        assert parameter in (new if parameter[1] == "KEYWORD_ONLY" else new[place : place + 1])
    assert [added for added in new if added not in old and added[2] == repr(inspect.Parameter.empty)] == []


def test_pickles_open_whole():
    stored = pickle.loads((FOLDER / "results.pickle").read_bytes())
    assert_holds(STATES, {name: public_state(value) for name, value in stored.items()}, lambda a, b: a == b, "")
    assert stored["modes"][2].eigenvalue == STATES["modes"]["eigenvalues"][2]


def test_the_same_calls_give_the_same_attributes_and_eigenvalues():
    today = {name: public_state(value) for name, value in results().items()}
    assert_holds(STATES, today, lambda old, new: old is None or type(old) is type(new), "")
    for name in ("modes", "pencil", "race"):
        assert today[name]["eigenvalues"] == pytest.approx(STATES[name]["eigenvalues"], rel=1e-10)
    assert today["digits"]["eigenvalues"] == pytest.approx(STATES["digits"]["eigenvalues"], rel=2e-4)
