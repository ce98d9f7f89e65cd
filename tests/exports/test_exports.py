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
