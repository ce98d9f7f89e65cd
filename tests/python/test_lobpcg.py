"""`barbell.lobpcg` against SciPy's, over the grid of their arguments."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg as peer
from numpy.testing import assert_allclose

import barbell

FORMS = {
    "sparse": lambda matrix: matrix,
    "dense": lambda matrix: matrix.toarray(),
    "operator": lambda matrix: peer.LinearOperator(matrix.shape, lambda x: matrix @ x, dtype=matrix.dtype),
    "function": lambda matrix: lambda block: matrix @ block,
}


def start(columns, rows=120):
    return np.random.default_rng(columns).standard_normal((rows, columns))


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("largest", [False, True])
@pytest.mark.parametrize("constraints", [0, 2])
@pytest.mark.parametrize("has_preconditioner", [False, True])
@pytest.mark.parametrize("has_mass", [False, True])
@pytest.mark.parametrize("k", [1, 3])
def test_every_combination(pencil, k, has_mass, has_preconditioner, constraints, largest, form):
    a, b = pencil[0] + 10 * scipy.sparse.eye_array(120), pencil[1] if has_mass else scipy.sparse.eye_array(120)
    y = start(constraints) if constraints else None
    jacobi = form(scipy.sparse.diags_array(1 / (10 + a.diagonal()))) if has_preconditioner else None
    settings = {"B": form(b) if has_mass else None, "M": jacobi, "Y": y, "largest": largest, "maxiter": 500}
    w, v = barbell.lobpcg(form(a), start(k), tol=1e-7, **settings)

    free = scipy.linalg.null_space((b @ y).T) if constraints else np.eye(120)
    exact = scipy.linalg.eigvalsh(free.T @ a @ free, free.T @ b @ free)[:: -1 if largest else 1][:k]
    assert_allclose(w, exact, rtol=1e-10)
    assert_allclose(v.T @ b @ v, np.eye(k), atol=1e-9)
    assert np.linalg.norm(free.T @ (a @ v - b @ v * w), axis=0).max() <= 1.01e-7
    if constraints:
        assert_allclose(y.T @ b @ v, 0, atol=1e-6)
    else:
        expected_w, expected_v = peer.lobpcg(form(a), start(k), tol=1e-6, **settings)
        assert (w.shape, v.shape) == (expected_w.shape, expected_v.shape)
        assert_allclose(w, expected_w, rtol=1e-9)
        assert_allclose(abs(v.T @ b @ expected_v), np.eye(k), atol=1e-4)


def test_known_vectors_as_constraints_give_the_next_ones(pencil):
    a, b = pencil
    settings = {"B": b, "Y": scipy.linalg.eigh(a.toarray(), b.toarray())[1][:, :3], "largest": False}
    ours, theirs = (it(a, start(2), tol=1e-6, maxiter=300, **settings)[0] for it in (barbell.lobpcg, peer.lobpcg))
    assert_allclose(ours, theirs, rtol=1e-9)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_single_precision_stays_single(pencil, form):
    a, x = pencil[0].astype(np.float32), start(2).astype(np.float32)
    (w, v), (expected_w, expected_v) = (it(form(a), x.copy(), maxiter=200) for it in (barbell.lobpcg, peer.lobpcg))
    assert (w.dtype, v.dtype) == (expected_w.dtype, expected_v.dtype) == (np.float32, np.float32)
    assert_allclose(w, expected_w, rtol=1e-2)


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("values", [False, True])
@pytest.mark.parametrize("residuals", [False, True])
def test_histories_have_scipys_shapes(pencil, k, values, residuals):
    settings = {"retLambdaHistory": values, "retResidualNormsHistory": residuals, "maxiter": 300, "tol": 1e-6}
    ours, theirs = (it(pencil[0], start(k), **settings) for it in (barbell.lobpcg, peer.lobpcg))
    assert [(type(part), np.shape(part[0])) for part in ours] == [(type(part), np.shape(part[0])) for part in theirs]
    if values:
        assert_allclose(ours[2][-1], ours[0].squeeze())
    if residuals:
        assert np.max(ours[-1][-1]) <= 1e-6 < np.max(ours[-1][0])


def test_too_few_iterations_warn_and_return_the_best(grid):
    a, exact = grid(60)
    for lobpcg in (peer.lobpcg, barbell.lobpcg):
        with pytest.warns(UserWarning, match="Exited|not reaching"):
            w, v = lobpcg(lambda block: a @ block, start(2, 3600), largest=False, maxiter=3, tol=1e-9)
        assert v.shape == (3600, 2)
        assert np.all(w > exact[:2])


def test_a_small_problem_is_solved_in_full(pencil):
    a = pencil[0][:10, :10]
    with pytest.warns(UserWarning, match="The problem size"):
        assert_allclose(barbell.lobpcg(a, start(4, 10), maxiter=1)[0], np.linalg.eigvalsh(a.toarray())[::-1][:4])


def test_the_start_is_left_alone_and_faults_are_named(pencil):
    a, x = pencil[0], start(2)
    barbell.lobpcg(a, x, maxiter=200)
    assert np.array_equal(x, start(2))
    with pytest.raises(ValueError, match="rank-2"):
        barbell.lobpcg(a, x[:, 0])
    with pytest.raises(ValueError, match="dimensions"):
        barbell.lobpcg(a, x[:50])
    with pytest.raises(ValueError, match="dependent"):
        barbell.lobpcg(a, x, Y=np.ones((120, 2)))
    with pytest.warns(UserWarning, match="Y, not rank 1"):
        barbell.lobpcg(a, x, Y=np.ones(120), maxiter=200)
    with pytest.warns(UserWarning, match="restartControl"):
        barbell.lobpcg(a, x, maxiter=200, restartControl=3)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("constraints", [0, 2])
def test_a_hermitian_pencil(pencil, form, constraints):
    a, b = pencil[0] + 1j * (scipy.sparse.triu(pencil[0], 1) - scipy.sparse.tril(pencil[0], -1)), pencil[1]
    y = start(constraints) + 1j * start(constraints + 1)[:, 1:]
    w, v = barbell.lobpcg(form(a), start(3), form(b), Y=y, tol=1e-7, maxiter=500, largest=False)
    free = scipy.linalg.null_space((b @ y).conj().T) if constraints else np.eye(120)
    assert_allclose(w, scipy.linalg.eigvalsh(free.conj().T @ a @ free, free.conj().T @ b @ free)[:3], rtol=1e-10)
    assert_allclose(v.conj().T @ b @ v, np.eye(3), atol=1e-9)
    assert np.linalg.norm(free.conj().T @ (a @ v - b @ v * w), axis=0).max() <= 1.01e-7
