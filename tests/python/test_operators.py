"""Operators and inverses as they come: in single precision, inexact, singular, or symmetric only to rounding."""

import warnings

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg as peer
from numpy.testing import assert_allclose

import barbell


class Counted(peer.LinearOperator):
    def __init__(self, product, like, dtype=float):
        super().__init__(dtype, like.shape)
        self.product, self.calls = product, 0

    def _matvec(self, x):
        self.calls += 1
        return self.product(x)


def nearest(values, k, sigma):
    return np.sort(values[np.argsort(abs(values - sigma))[:k]])


@pytest.mark.parametrize("settings", [{"k": 1}, {"k": 4, "which": "SA"}, {"k": 10, "which": "BE"}, {"tol": 1e-4}])
def test_an_operator_takes_at_most_half_as_many_products_again_as_arpack(settings):
    part = scipy.sparse.random_array((3000, 3000), density=0.003, rng=1, format="csr")
    a = part + part.T
    ours, theirs = Counted(a.dot, a), Counted(a.dot, a)
    assert_allclose(barbell.eigsh(ours, **settings)[0], peer.eigsh(theirs, rng=0, **settings)[0], rtol=1e-6)
    assert ours.calls <= 1.5 * theirs.calls


@pytest.mark.parametrize("sigma", [0.0, 1.3])
def test_an_exact_inverse_too(sigma):
    a = scipy.sparse.diags_array(
        [np.linspace(2, 9, 900), -np.ones(899), -np.ones(899)], offsets=[0, 1, -1], format="csc"
    )
    solve = peer.splu((a - sigma * scipy.sparse.eye_array(900)).tocsc()).solve
    ours, theirs = Counted(solve, a), Counted(solve, a)
    w = barbell.eigsh(a, 8, sigma=sigma, OPinv=ours)[0]
    assert_allclose(w, peer.eigsh(a, 8, sigma=sigma, OPinv=theirs, rng=0)[0], rtol=1e-12)
    assert 0 < ours.calls <= 1.5 * theirs.calls


def test_an_inverse_by_an_inner_iteration_or_in_single_precision(grid):
    a, exact = grid(35)
    single = peer.splu(a.astype("f").tocsc()).solve
    for inverse in (Counted(lambda x: peer.cg(a, x, rtol=1e-5)[0], a), Counted(single, a, "f")):
        pairs = barbell.eigsh(a, 4, sigma=0, OPinv=inverse)
        assert_allclose(pairs[0], exact[:4], rtol=1e-6)
        assert pairs.route == "lanczos" and 0 < inverse.calls < 120


@pytest.mark.parametrize("parts", [1, 3])
def test_the_inverse_of_a_singular_matrix(parts):
    weights = scipy.sparse.block_diag([np.random.default_rng(part).random((40, 40)) ** 9 for part in range(parts)])
    a = scipy.sparse.csgraph.laplacian(weights + weights.T).tocsc()
    w, v = barbell.eigsh(a, 6, sigma=0, OPinv=Counted(peer.splu(a).solve, a))
    assert_allclose(w, np.linalg.eigvalsh(a.toarray())[:6], atol=1e-10)
    assert_allclose(a @ v, v * w, atol=1e-7)


def test_an_inverse_for_another_shift_does_not_mislead(grid):
    a, exact = grid(20)
    other = Counted(peer.splu((a - 3.03 * scipy.sparse.eye_array(400)).tocsc()).solve, a)
    assert_allclose(barbell.eigsh(a, 3, sigma=1.01, OPinv=other)[0], nearest(exact, 3, 1.01))


@pytest.mark.parametrize("light", [1e-6, 1e6])
def test_a_mode_on_a_row_of_another_scale_is_seen(light):
    masses = np.r_[light, np.ones(299)]
    a, m = (scipy.sparse.diags_array(it) for it in (masses * np.r_[-2.5, np.linspace(1, 2, 299)], masses))
    for mass in (m, Counted(m.dot, m)):
        assert_allclose(barbell.eigsh(Counted(a.dot, a), 1, mass)[0], -2.5)


def test_the_smallest_of_a_negative_semidefinite_operator(grid):
    a, exact = grid(40)
    a = exact[0] * scipy.sparse.eye_array(1600) - a
    assert_allclose(barbell.eigsh(Counted(a.dot, a), 4, which="SM")[0], np.sort(exact[0] - exact[:4]), atol=1e-12)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, lambda a: Counted(a.dot, a, a.dtype)])
def test_a_centred_kernel_in_single_precision(form):
    x = np.random.default_rng(0).standard_normal((500, 4)).astype("f")
    kernel = np.exp(-((x[:, None] - x) ** 2).sum(axis=2) / 8)
    centred = kernel - kernel.mean(axis=0) - kernel.mean(axis=1)[:, None] + kernel.mean()
    exact = scipy.linalg.eigvalsh(centred.astype(float))[-8:]
    for held_in in ("f", "d"):
        w, v = barbell.eigsh(form(centred.astype(held_in)), 8, which="LA")
        assert w.dtype == v.dtype == held_in
        assert_allclose(w, exact, rtol=1e-5)


def test_a_row_that_is_all_rounding_is_no_asymmetry():
    x = np.linspace(-1, 1, 41) * np.pi
    squares = np.subtract.outer(x, x) ** 2
    centred = -0.5 * (squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean())
    assert_allclose(barbell.eigsh(scipy.sparse.csr_array(centred), 1)[0], x @ x)


@pytest.mark.parametrize(("dtype", "outlier"), [("f", 1e7), ("d", 1e16)])
def test_a_dominant_eigenvalue_does_not_swamp_the_others(dtype, outlier):
    values = np.r_[np.linspace(1, 2, 299), outlier].astype(dtype)
    a = peer.LinearOperator((300, 300), lambda x: values * x, dtype=dtype)
    assert_allclose(barbell.eigsh(a, 3)[0], values[-3:], rtol=1e-5)


def test_uncentred_data_in_single_precision():
    data = (np.random.default_rng(0).standard_normal((1000, 300)) + 100).astype("f")
    gram = peer.LinearOperator((300, 300), lambda x: data.T @ (data @ x), dtype="f")
    assert_allclose(barbell.eigsh(gram, 4)[0], np.linalg.svd(data.astype("d"))[1][3::-1] ** 2, rtol=0.02)


@pytest.mark.parametrize("penalty", [1e6, 1e8])
def test_a_penalty_in_single_precision_is_not_taken_for_noise(penalty):
    diagonal = 2 + penalty * np.isin(np.arange(300), [0, 299])
    matrix = scipy.sparse.diags_array([-1.0, diagonal, -1.0], offsets=[-1, 0, 1], shape=(300, 300)).astype("f").tocsr()
    a = peer.LinearOperator(matrix.shape, matrix.dot, dtype="f")
    exact = 2 - 2 * np.cos(np.pi * np.arange(1, 4) / 299)
    assert_allclose(barbell.eigsh(a, 3, which="SA")[0], exact, rtol=1e-3)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = np.random.default_rng(0).standard_normal((300, 3)).astype("f")
        w, v = barbell.lobpcg(a, start, largest=False, tol=1e-3, maxiter=500)
    assert caught or np.linalg.norm(matrix @ v - v * w, axis=0).max() <= 1.1e-3


def test_an_operator_too_small_to_square_is_refused():
    with pytest.raises(ValueError, match="rescaling"):
        barbell.eigsh(peer.LinearOperator((300, 300), lambda x: 1e-170 * np.arange(300) * x, dtype="d"), 3)
