"""`barbell.modes` and `barbell.compare`, against formulas and the command line."""

import copy
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
import scipy.sparse
import scipy.special
from numpy.testing import assert_allclose

import barbell

ROOT = Path(__file__).parents[2]
RECTANGLE = [(0, 0), (2, 0), (2, 1), (0, 1)]
EXACT = np.pi**2 * np.array([1.25, 2, 3.25, 4.25])
PNG = b"\x89PNG"


def command(folder, *flags):
    words = [sys.executable, "-m", "barbell", *flags, "--json", "--quiet", "--no-images"]
    return json.loads(subprocess.run(words, cwd=folder, check=True, capture_output=True).stdout)


def test_a_rectangle_has_its_values_and_its_functions():
    found = barbell.modes(RECTANGLE, k=4, digits=8)
    assert found.succeeded
    assert_allclose(found.eigenvalues, EXACT, rtol=1e-8)
    assert np.all(found.errors <= 1e-8 * EXACT)
    x, y = np.meshgrid(np.linspace(0, 2, 31), np.linspace(0, 1, 17))
    assert_allclose(abs(found[1](x, y)), abs(np.sqrt(2) * np.sin(np.pi * x) * np.sin(np.pi * y)), atol=1e-4)
    assert np.isnan(found[0](3, 0.5))
    assert_allclose(found[0].values, found[0](*found.points.T), atol=1e-9)
    assert [mode.number for mode in found] == [1, 2, 3, 4]


def test_a_mode_follows_a_curved_boundary():
    found = barbell.modes(ROOT / "meshes" / "disc.toml", k=1)
    root, radii = scipy.special.jn_zeros(0, 1)[0], np.array([0, 0.3, 0.9, 0.99999])
    exact = scipy.special.j0(root * radii) / (np.sqrt(np.pi) * scipy.special.j1(root))
    for angle in np.linspace(0, 6, 25):
        assert_allclose(abs(found[0](radii * np.cos(angle), radii * np.sin(angle))), exact, atol=1e-3)
        assert np.isnan(found[0](1.001 * np.cos(angle), 1.001 * np.sin(angle)))


def test_the_pencil_has_the_pairs():
    found = barbell.modes(barbell.Barbell(lobes=3), unknowns=2e3)
    (a, b), x = found.pencil, found.vectors
    assert_allclose(a @ x, b @ x * found.eigenvalues, atol=1e-8)
    assert found.clusters == [[0, 1, 2]]
    assert_allclose(barbell.modes((a, b), k=3).eigenvalues, found.eigenvalues)
    assert_allclose(barbell.eigsh(a, 3, b, sigma=0)[0], found.eigenvalues)


def test_a_complex_file_gives_complex_pairs(tmp_path):
    matrix = np.array([[2, 1j, 0], [-1j, 3, 1 + 1j], [0, 1 - 1j, 5]])
    np.save(tmp_path / "a.npy", matrix)
    found = barbell.modes(tmp_path / "a.npy", k=2)
    assert_allclose(found.eigenvalues, np.linalg.eigvalsh(matrix)[:2])
    assert_allclose(found.pencil[0].toarray(), matrix)
    assert_allclose(matrix @ found.vectors, found.vectors * found.eigenvalues, atol=1e-8)


def test_a_hole_conditions_and_windows():
    frame = barbell.modes([RECTANGLE, [(0.5, 0.3), (1.2, 0.3), (1.2, 0.6)]], k=1, digits=3)
    assert frame.eigenvalues[0] > 1.5 * EXACT[0]
    assert np.isnan(frame[0](1.1, 0.4))
    assert_allclose(barbell.modes(RECTANGLE, k=2, boundary="neumann").eigenvalues, [0, np.pi**2 / 4], rtol=1e-6)
    inside = barbell.modes(RECTANGLE, between=(15, 35))
    assert [mode.number for mode in inside] == [2, 3]
    assert_allclose(inside.eigenvalues, EXACT[1:3], rtol=1e-6)
    assert len(barbell.modes(RECTANGLE, between=(1, 2))) == 0


@pytest.mark.parametrize(
    "well",
    ["x^2 + y^2", lambda x, y: x**2 + y**2, lambda x, y: np.linalg.norm(np.stack([x, y]), axis=0) ** 2],
    ids=["text", "arithmetic", "any function"],
)
def test_the_harmonic_oscillator(well):
    box = 7 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    assert_allclose(barbell.modes(box, k=3, potential=well).eigenvalues, [2, 4, 4], rtol=1e-6)


def masked(x, y):
    density = np.ones_like(x)
    density[x < 0.7] = 3
    return density


@pytest.mark.parametrize(
    "density",
    [
        lambda x, y: np.where(x < 0.7, 3, 1),
        lambda x, y: 1 + 2 * (x < 0.7).astype(float),
        lambda x, y: 3 - 2 * np.heaviside(x - 0.7, 0.5),
        masked,
    ],
)
def test_a_jump_in_a_function_is_the_formulas(density):
    found, expected = (barbell.modes(RECTANGLE, k=2, density=it).eigenvalues for it in (density, "if(x < 0.7, 3, 1)"))
    assert_allclose(found, expected, rtol=2e-6)


def test_a_jump_that_has_no_formula_ends_with_advice():
    with pytest.warns(barbell.BarbellWarning) as caught:
        found = barbell.modes(RECTANGLE, k=1, density=lambda x, y: np.array([1, 3])[np.searchsorted([0.7], x)])
    assert not found.succeeded
    assert "np.where" in str(caught[-1].message)


def test_copies_and_pickles():
    found = barbell.modes(RECTANGLE, k=2)
    assert copy.deepcopy(found)[0](1, 0.5) == found[0](1, 0.5)
    stored = pickle.loads(pickle.dumps(found))
    assert (repr(stored), stored[1].eigenvalue) == (repr(found), found.eigenvalues[1])
    with pytest.raises(ValueError, match="pickle"):
        stored[0](1, 0.5)


def test_a_mesh_in_every_form():
    path = ROOT / "meshes" / "barbell-2.msh"
    mesh = meshio.read(path, "gmsh")
    forms = (path, mesh, (mesh.points[:, :2], mesh.cells_dict["triangle"]))
    first, *others = (barbell.modes(form, k=2, order=2).eigenvalues for form in forms)
    assert_allclose(others, [first, first], rtol=1e-9)


def test_the_main_job_has_the_commands_numbers(tmp_path):
    race, summary = barbell.compare(barbell.Barbell(lobes=4), m=2), command(tmp_path, "--dumbbells", "4", "--m", "2")
    assert race.succeeded
    assert race.eigenvalues.tolist() == summary["eigenvalues"]
    assert [(run.method, run.iterations) for run in race.runs] == [
        (run["method"], run["iterations"]) for run in summary["runs"]
    ]
    assert race.runs[0].residuals.shape == (race.runs[0].iterations + 1, 4)
    assert race._repr_html_().startswith("<iframe")
    assert race._repr_png_()[0].startswith(PNG)


def test_pictures_files_and_the_users_text(tmp_path):
    found = barbell.modes(RECTANGLE, k=2, name='<b>"drum"</b>')
    assert found._repr_png_()[0].startswith(PNG)
    assert found[1]._repr_png_()[0].startswith(PNG)
    assert "<b>" not in found.report.html
    assert "12.337" in repr(found)
    found.save(tmp_path / "new", export="vtu")
    assert {"modes.png", "report.html", "modes.vtu"} <= {path.name for path in (tmp_path / "new").iterdir()}


def test_doubts_are_warnings_in_pythons_terms():
    with pytest.warns(barbell.BarbellWarning, match="k=3"):
        barbell.modes(ROOT / "meshes" / "disc.toml", k=2)


@pytest.mark.parametrize(
    ("shape", "settings", "error", "words"),
    [
        ([(0, 0), (1, 1), (1, 0), (0, 1)], {}, ValueError, "cross"),
        ([(0, 0), (1, np.nan), (1, 1)], {}, ValueError, "finite"),
        ("nowhere.toml", {}, FileNotFoundError, "nowhere"),
        (3, {}, TypeError, "corners"),
        (([(0, 0), (1, 0), (0, 1)], [(0, 1, 7)]), {}, ValueError, "node"),
        (RECTANGLE, {"digits": 20}, ValueError, "digits"),
        (RECTANGLE, {"boundary": "loose"}, ValueError, "loose"),
        (RECTANGLE, {"density": lambda x, y: x - 1}, ValueError, "density"),
        (RECTANGLE, {"potential": lambda x, y: 1 // 0}, ZeroDivisionError, "zero"),
        (RECTANGLE, {"unknowns": 1e9}, (MemoryError, ValueError), "unknowns"),
    ],
)
def test_faults_are_ordinary_exceptions(shape, settings, error, words):
    with pytest.raises(error, match=words):
        barbell.modes(shape, **settings)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    blocks, names = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL), {}
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), names)  # noqa: S102 (our own manual)
    assert names["modes"].succeeded


def test_a_complex_pencil_has_real_values_and_complex_vectors():
    n, flux = 60, 0.3
    hop = scipy.sparse.csr_array(np.roll(np.eye(n), 1, axis=1) * np.exp(2j * np.pi * flux / n))
    a = 2 * scipy.sparse.eye_array(n) - hop - hop.conj().T
    modes = barbell.modes((a, 2 * scipy.sparse.eye_array(n)), k=3)
    assert_allclose(modes.eigenvalues, 1 - np.cos(2 * np.pi * (np.array([0, -1, 1]) + flux) / n), rtol=1e-9)
    assert_allclose(a @ modes.vectors, 2 * modes.vectors * modes.eigenvalues, atol=1e-9)
    assert_allclose(modes.pencil[0].toarray(), a.toarray())
