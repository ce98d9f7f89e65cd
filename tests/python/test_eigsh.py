"""`barbell.eigsh` against SciPy's, over the grid of their arguments."""

import inspect
import pickle

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg as peer
from numpy.testing import assert_allclose
from sklearn.datasets import make_swiss_roll
from sklearn.manifold import _spectral_embedding, spectral_embedding
from sklearn.neighbors import kneighbors_graph

import barbell

WHICH = ["LM", "SM", "LA", "SA", "BE"]


def hidden(matrix):
    """An operator that shows nothing of its entries."""
    return None if matrix is None else peer.LinearOperator(matrix.shape, lambda x: matrix @ x, dtype=matrix.dtype)


def assert_same_pairs(ours, theirs, b=None, rtol=1e-9):
    (w, v), (expected_w, expected_v) = ours, theirs
    assert (w.shape, v.shape, w.dtype, v.dtype) == tuple(
        getattr(part, name) for name in ("shape", "dtype") for part in (expected_w, expected_v)
    )
    assert_allclose(w, expected_w, rtol=rtol)
    assert_allclose(abs(v.T @ (expected_v if b is None else b @ expected_v)), np.eye(len(w)), atol=np.sqrt(rtol))


@pytest.mark.parametrize("name", ["eigsh", "lobpcg"])
def test_the_signature_is_scipys(name):
    ours, theirs = (inspect.signature(getattr(module, name)).parameters.values() for module in (barbell, peer))
    assert [(it.name, it.default) for it in ours] == [(it.name, it.default) for it in theirs]


@pytest.mark.parametrize("form", [scipy.sparse.csr_array, hidden])
@pytest.mark.parametrize("has_mass", [False, True])
@pytest.mark.parametrize("sigma", [None, -20.0, 0.0, 2.5])
@pytest.mark.parametrize("which", WHICH)
@pytest.mark.parametrize("k", [2, 5])
def test_every_choice_of_pairs(pencil, k, which, sigma, has_mass, form):
    a, b = pencil[0], pencil[1] if has_mass else None
    settings = {"k": k, "which": which, "sigma": sigma}
    # With a full basis ARPACK skips nothing, whatever the choice.
    theirs = peer.eigsh(a, M=b, ncv=120, rng=0, **settings)
    order = np.argsort(theirs[0])
    mass = form(b) if has_mass else None
    assert_same_pairs(barbell.eigsh(form(a), M=mass, **settings), (theirs[0][order], theirs[1][:, order]), b)


@pytest.mark.parametrize("sigma", [None, 2.5])
@pytest.mark.parametrize("which", WHICH)
@pytest.mark.parametrize("vectors", [False, True])
def test_the_order_is_scipys(pencil, which, sigma, vectors):
    settings = {"which": which, "sigma": sigma, "return_eigenvectors": vectors}
    ours, theirs = barbell.eigsh(pencil[0], **settings), peer.eigsh(pencil[0], ncv=120, rng=0, **settings)
    assert_allclose(*((ours[0], theirs[0]) if vectors else (ours, theirs)), rtol=1e-9)


def with_wide_indices(matrix):
    wide = matrix.copy()
    wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
    return wide


def with_duplicates(matrix):
    halves = matrix.tocoo()
    return scipy.sparse.coo_array((np.tile(halves.data / 2, 2), np.tile(halves.coords, 2)), shape=matrix.shape)


FORMS = [
    *(lambda matrix, name=name: matrix.asformat(name) for name in ("csc", "coo", "bsr", "lil", "dok")),
    scipy.sparse.csc_matrix,
    lambda matrix: matrix.toarray(),
    lambda matrix: np.asfortranarray(matrix.toarray()),
    lambda matrix: matrix.toarray().tolist(),
    peer.aslinearoperator,
    with_wide_indices,
    with_duplicates,
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_matrix(pencil, form):
    a, b = pencil
    assert_same_pairs(barbell.eigsh(form(a), 3, form(b), which="SA"), peer.eigsh(a, 3, b, which="SA"), b)


@pytest.mark.parametrize("form", [scipy.sparse.csr_array, hidden])
@pytest.mark.parametrize("which", ["LM", "SA"])
def test_single_precision_stays_single(pencil, form, which):
    a = pencil[0].astype(np.float32)
    assert_same_pairs(barbell.eigsh(form(a), 3, which=which), peer.eigsh(a, 3, which=which), rtol=1e-4)


def test_integers_become_doubles(grid):
    a, exact = grid(9)
    w = barbell.eigsh(a.astype(np.int32), 3, which="SA", return_eigenvectors=False)
    assert w.dtype == np.float64
    assert_allclose(np.sort(w), exact[:3])


@pytest.mark.parametrize("which", ["LM", "LA", "SA", "BE"])
def test_the_users_inverse_is_used(pencil, which):
    (a, b), calls = pencil, []
    factor = peer.splu((a - 2.5 * b).tocsc())
    inverse = peer.LinearOperator(a.shape, lambda x: calls.append(1) or factor.solve(x), dtype=float)
    ours = barbell.eigsh(hidden(a), 4, b, 2.5, which, OPinv=inverse)
    assert calls
    assert_same_pairs(ours, peer.eigsh(a, 4, b, 2.5, which), b)


def test_a_large_operator_is_inverted_by_minres():
    values = np.r_[np.linspace(-9, -5, 600), 0.5, 0.9, 1.2, np.linspace(5, 9, 600)]
    w = barbell.eigsh(hidden(scipy.sparse.diags_array(values).tocsr()), 2, sigma=1, return_eigenvectors=False)
    assert_allclose(w, [0.9, 1.2])


def test_a_start_a_tolerance_and_a_seed(pencil):
    a = pencil[0]
    (value,), vector = peer.eigsh(a, 1, which="SA")
    assert_allclose(barbell.eigsh(a, 1, which="SA", v0=vector[:, 0], maxiter=1)[0], value)
    assert_same_pairs(barbell.eigsh(a, 4, v0=np.ones(120), rng=5), peer.eigsh(a, 4))
    for tol in (1e-3, 1e-12):
        w, v = barbell.eigsh(hidden(a), 4, tol=tol)
        residuals = np.linalg.norm(a @ v - v * w, axis=0) / abs(w)
        assert 1e-4 * tol < residuals.max() <= tol


def test_a_start_that_hides_the_lowest_mode_does_not_lose_it():
    a = scipy.sparse.diags_array(np.arange(1.0, 201))
    for form in (a, hidden(a)):
        with pytest.warns(barbell.BarbellWarning, match="sector"):
            assert_allclose(barbell.eigsh(form, 1, which="SA", v0=np.eye(200)[5])[0], 1)


@pytest.mark.parametrize("settings", [{"sigma": 0}, {"which": "SA"}, {"which": "SM"}, {"sigma": 4}])
def test_no_copy_of_a_multiple_eigenvalue_is_dropped(grid, settings):
    a, exact = grid(24)
    w, v = barbell.eigsh(a, 24, **settings)
    assert_allclose(w, np.sort(exact[np.argsort(abs(exact - settings.get("sigma", 0)))[:24]]), rtol=1e-11)
    assert_allclose(v.T @ v, np.eye(24), atol=1e-8)


def test_both_ends_of_a_multiple_eigenvalue_are_orthogonal():
    w, v = barbell.eigsh(scipy.sparse.eye_array(30), 6, which="BE")
    assert_allclose(w, 1)
    assert_allclose(v.T @ v, np.eye(6), atol=1e-8)


def test_too_few_iterations_raise_with_what_converged():
    values = np.r_[-1e3, np.linspace(0, 1, 3000)]
    a = hidden(scipy.sparse.diags_array(values).tocsr())
    for eigsh in (peer.eigsh, barbell.eigsh):
        with pytest.raises(peer.ArpackNoConvergence) as caught:
            eigsh(a, 4, which="SA", maxiter=1)
        assert_allclose(caught.value.eigenvalues, [-1e3])
        assert caught.value.eigenvectors.shape == (3001, 1)


def test_all_pairs_of_a_dense_matrix(pencil):
    a = pencil[0].toarray()[:8, :8]
    with pytest.warns(RuntimeWarning, match="k >= N"):
        assert_same_pairs(barbell.eigsh(a, 8), scipy.linalg.eigh(a))


@pytest.mark.parametrize(
    "settings",
    [
        {"k": 0},
        {"which": "LR"},
        {"ncv": 3},
        {"maxiter": 0},
        {"mode": "other", "sigma": 1},
        {"M": np.eye(3)},
        {"OPinv": np.eye(120)},
        {"Minv": np.eye(120)},
    ],
)
def test_what_scipy_refuses_is_refused(pencil, settings):
    for eigsh in (peer.eigsh, barbell.eigsh):
        with pytest.raises(ValueError):
            eigsh(pencil[0], **settings)


def test_faults_are_named(pencil):
    a, b = pencil
    for form in (a * 1j, a.toarray() * 1j):
        with pytest.raises(ValueError, match="not Hermitian"):
            barbell.eigsh(form)
    with pytest.raises(ValueError, match="not symmetric"):
        barbell.eigsh(np.triu(a.toarray()))
    with pytest.raises(ValueError, match="semidefinite A"):
        barbell.eigsh(a, M=b, sigma=1, mode="buckling")
    with pytest.raises(ValueError, match="sigma other than 0"):
        barbell.eigsh(a, sigma=0, mode="cayley")
    with pytest.raises(ValueError, match="not symmetric"):
        barbell.eigsh(scipy.sparse.triu(a))
    with pytest.raises(ValueError, match="finite"):
        barbell.eigsh(a * np.nan)
    with pytest.raises(ValueError, match="mass"):
        barbell.eigsh(a, M=-b)


def test_an_exception_in_an_operator_reaches_the_caller():
    def fails(x):
        raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        barbell.eigsh(peer.LinearOperator((50, 50), fails, dtype=float))


@pytest.mark.parametrize("normed", [False, True])
def test_scikit_learn_gets_the_same_embedding(monkeypatch, normed):
    graph = kneighbors_graph(make_swiss_roll(2000, random_state=0)[0], 10)
    settings = {"n_components": 3, "eigen_solver": "arpack", "random_state": 0, "norm_laplacian": normed}
    theirs, calls = spectral_embedding(graph + graph.T, **settings), []

    def counted(*arguments, **keywords):
        calls.append(barbell.eigsh(*arguments, **keywords))
        return calls[-1]

    monkeypatch.setattr(_spectral_embedding, "eigsh", counted)
    assert_allclose(spectral_embedding(graph + graph.T, **settings), theirs, atol=1e-6 * abs(theirs).max())
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("values", "settings", "expected"),
    [
        ([1, 1, 1, 5, 6, 7], {"k": 1, "sigma": 2, "which": "LA"}, [5]),
        ([0, 1, 1, 1, 6, 7], {"k": 2, "sigma": 2, "which": "SA"}, [1, 1]),
        ([-10, -9, -8, 1, 2, 3, 4, 30], {"k": 6}, [-10, -9, -8, 3, 4, 30]),
    ],
)
def test_copies_beside_sigma_and_most_of_a_spectrum(values, settings, expected):
    assert_allclose(barbell.eigsh(scipy.sparse.diags_array(values, dtype=float), **settings)[0], expected)


def test_a_spectrum_far_from_zero_is_resolved(grid):
    a, exact = grid(30)
    assert_allclose(barbell.eigsh(a + 1e7 * scipy.sparse.eye_array(900), 3, which="SA")[0] - 1e7, exact[:3], rtol=1e-6)


def test_a_dense_kernel_and_a_skew_operator(grid):
    x = np.linspace(0, 5, 400)
    kernel = np.exp(-(np.subtract.outer(x, x) ** 2))
    assert_same_pairs(barbell.eigsh(kernel, 3), peer.eigsh(kernel, 3))
    with pytest.raises(ValueError, match="not symmetric"):
        barbell.eigsh(hidden(grid(20)[0] + 0.1 * scipy.sparse.eye_array(400, k=1)))


def test_what_scipy_ignores_is_ignored(pencil):
    assert_same_pairs(barbell.eigsh(pencil[0], ncv=30, mode="cayley"), peer.eigsh(pencil[0], ncv=30, mode="cayley"))


def test_the_result_says_which_check_it_got(grid):
    a = grid(30)[0]
    few, many = barbell.eigsh(hidden(a), 3), barbell.eigsh(a, 800, sigma=0)
    assert (few.route, few.check, many.check) == ("lanczos", "second-start", "count")
    assert isinstance(few, tuple) and pickle.loads(pickle.dumps(few)).check == few.check
