"""Runs the installed tests of SciPy, scikit-learn and NetworkX with barbell's eigsh and lobpcg in place of SciPy's.

It fails if any test fails that docs/python.md does not account for, or if too few of them made a call.
"""

import sys
from pathlib import Path

import in_scipys_place
import pytest

# The modules that have a test which calls either function, and the words that select among those of the slow ones.
MODULES = {
    "scipy.sparse.linalg._eigen.arpack.tests.test_arpack": "not nonsymmetric",
    "scipy.sparse.linalg._eigen.lobpcg.tests.test_lobpcg": "not b_orthonormalize",
    "scipy.sparse.linalg._eigen.tests.test_svds": "not PROPACK",
    "sklearn.cluster.tests.test_bicluster": "",
    "sklearn.cluster.tests.test_spectral": "",
    "sklearn.decomposition.tests.test_kernel_pca": "",
    "sklearn.decomposition.tests.test_pca": "arpack",
    "sklearn.decomposition.tests.test_truncated_svd": "",
    "sklearn.manifold.tests.test_isomap": "",
    "sklearn.manifold.tests.test_locally_linear": "",
    "sklearn.manifold.tests.test_spectral_embedding": "",
    "sklearn.utils.tests.test_extmath": "eigsh",
    "networkx.algorithms.link_analysis.tests.test_hits": "",
    "networkx.drawing.tests.test_layout": "",
    "networkx.generators.tests.test_expanders": "",
    "networkx.linalg.tests.test_algebraic_connectivity": "",
}

LEAST_PASSED = 1020


def main():
    for module, words in MODULES.items():
        pytest.main(["-q", "--tb=line", "-p", "no:cacheprovider", "-k", words, "--pyargs", module], [in_scipys_place])
    failed = [test for test, has_passed in in_scipys_place.outcomes.items() if not has_passed]
    passed = len(in_scipys_place.outcomes) - len(failed)
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    unexplained = [test for test in failed if f"`{test.split('::')[-1].split('[')[0]}`" not in manual]
    print(f"{passed} of the {passed + len(failed)} tests that call eigsh or lobpcg pass", *failed, sep="\n  ")
    if unexplained or passed < LEAST_PASSED:
        sys.exit(f"Too few pass, or the manual does not account for these: {unexplained}")


if __name__ == "__main__":
    main()
