"""A pytest plugin that puts barbell in SciPy's place, and reports on the tests that call eigsh or lobpcg."""

import functools
import sys

import scipy.sparse.linalg

import barbell

calls = []
# Whether each test that made a call passed.
outcomes = {}


def replace(name):
    theirs = getattr(scipy.sparse.linalg, name)

    @functools.wraps(getattr(barbell, name))
    def ours(*arguments, **keywords):
        calls.append(name)
        return getattr(barbell, name)(*arguments, **keywords)

    for module in list(sys.modules.values()):
        if getattr(module, "__name__", "").startswith("scipy.") and vars(module).get(name) is theirs:
            setattr(module, name, ours)


replace("eigsh")
replace("lobpcg")


def pytest_runtest_logreport(report):
    if report.when == "call" and calls and not report.skipped:
        outcomes[report.nodeid] = report.passed
    calls.clear()
