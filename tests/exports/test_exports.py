"""Barbell's exports, opened by the tools that they are meant for."""

import json
import os
import re
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    flags = "solve --dumbbells 4 --unknowns 2000 --export mtx,npy,vtu,msh --no-images"
    subprocess.run([os.environ["BARBELL_BIN"], *flags.split()], cwd=folder, check=True)
    return folder / "output" / "barbell-4"


def test_scipy_finds_the_exported_pairs_to_be_eigenpairs(out):
    a, b = (scipy.io.mmread(out / f"{name}.mtx").tocsr() for name in ("stiffness", "mass"))
    x, values = np.load(out / "modes.npy"), json.loads((out / "summary.json").read_text())["eigenvalues"]
    assert np.all(np.linalg.norm(a @ x - b @ x * values, axis=0) <= 1e-8 * np.linalg.norm(b @ x * values, axis=0))
    assert np.allclose(x.T @ b @ x, np.eye(4), atol=1e-12)


def solve(folder, flags):
    words = [os.environ["BARBELL_BIN"], "solve", "--modes", "3", "--no-images", "--json", *flags.split()]
    return json.loads(subprocess.run(words, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)


SAVERS = {
    "c16.npy": np.save,
    "c8-big-endian-by-columns.npy": lambda path, a: np.save(path, np.asfortranarray(a.astype(">c8"))),
    "array.mtx": lambda path, a: scipy.io.mmwrite(path, a, symmetry="hermitian"),
    "general.mtx": lambda path, a: scipy.io.mmwrite(path, scipy.sparse.coo_array(a), symmetry="general"),
}


@pytest.mark.parametrize("name", SAVERS)
def test_a_complex_pencil_goes_from_scipy_and_back(tmp_path, name):
    real, imaginary, factor = np.random.default_rng(1).integers(-9, 10, (3, 30, 30))
    a, b = real + real.T + 1j * (imaginary - imaginary.T), factor @ factor.T + 100 * np.eye(30)
    SAVERS[name](tmp_path / name, a)
    np.save(tmp_path / "b.npy", b)
    values = solve(tmp_path, f"--matrix {name} --mass b.npy --export mtx,npy --out out")["eigenvalues"]
    assert np.allclose(values, scipy.linalg.eigvalsh(a, b)[:3], rtol=1e-10, atol=0)
    for given, file in [(a, "stiffness.mtx"), (b, "mass.mtx")]:
        assert np.array_equal(scipy.io.mmread(tmp_path / "out" / file).toarray(), given)
    x = np.load(tmp_path / "out" / "modes.npy")
    assert np.allclose(a @ x, b @ x * values, atol=1e-7)
    assert np.allclose(x.conj().T @ b @ x, np.eye(3), atol=1e-10)
    scipy.io.mmwrite(tmp_path / "start.mtx", x)
    again = solve(tmp_path, f"--matrix {name} --mass b.npy --start start.mtx --precond none --tol 1e-7")
    assert again["runs"][0]["iterations"] == 0


@pytest.mark.parametrize(("name", "kind"), [("modes.vtu", "vtu"), ("mesh.msh", "gmsh")])
def test_meshio_reads_the_mesh_with_its_modes(out, name, kind):
    mesh, facts = meshio.read(out / name, kind), json.loads((out / "summary.json").read_text())["mesh"]
    assert (len(mesh.points), len(mesh.cells_dict["triangle"])) == (facts["nodes"], facts["triangles"])
    inside = mesh.point_data["mode-1"].ravel() != 0
    assert np.array_equal(mesh.point_data["mode-4"].ravel()[inside], np.load(out / "modes.npy")[:, 3])


def test_the_manual_s_loading_example_runs(out, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "outputs.md").read_text()
    monkeypatch.chdir(out.parents[1])
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL).group(1), names)  # noqa: S102 (our own manual)
    assert np.linalg.norm(names["residual"]) < 1e-7
