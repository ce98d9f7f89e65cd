"""Imports point one way: among the modules of each crate, of the Python package and of the pages' scripts."""

import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CRATES = sorted(crate.name for crate in (ROOT / "crates").iterdir())
USE = re.compile(r"(?m)^\s*(pub )?use ([^;]+);")


def paths_in(tree):
    """The paths of a `use` tree, each with the name that it binds."""
    stack, current = [[]], []
    for token in re.findall(r"\w+ as \w+|\w+|[{},*]", tree) + [","]:
        if token == "{":
            stack.append(stack[-1] + current)
        elif token in ",}":
            if current:
                *middle, last = stack[-1] + current
                name, _, alias = last.partition(" as ")
                path = middle if name == "self" else [*middle, name]
                yield path, alias or path[-1]
            if token == "}":
                stack.pop()
        else:
            current = [*current, token]
            continue
        current = []


def rust_modules(folder):
    """The code of each module, by its path, without comments, unit tests and the limits on `pub`."""
    modules = {}
    for file in folder.rglob("*.rs"):
        path = file.relative_to(folder).with_suffix("").parts
        if path != ("main",) and path[-1] != "tests":
            code = re.sub(
                r"(?m)^\s*//.*|(?<=pub)\([\w: ]+\)", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0]
            )
            modules[path[:-1] if path[-1] in ("mod", "lib") else path] = code
    return modules


def rust_imports(modules):
    """For each module, those that define the names it uses. A re-export is followed, and is no use itself."""
    bound = {
        module: {name: path for _, tree in USE.findall(code) for path, name in paths_in(tree)}
        for module, code in modules.items()
    }

    def home(module, path):
        for index, name in enumerate(path):
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in modules:
                module = (*module, name)
            elif bound[module].get(name, [name])[0] != name and bound[module][name] != path[: index + 1]:
                return home(module, bound[module][name] + path[index + 1 :])
            elif index == 0:
                return None
            else:
                break
        return module

    imports = {}
    for module, code in modules.items():
        used = [path for public, tree in USE.findall(code) if not public for path, _ in paths_in(tree)]
        used += [path.split("::") for path in re.findall(r"\w+(?:::\w+)+", USE.sub("", code))]
        imports[module] = {home(module, path) for path in used} - {None, module}
    return imports


def between_siblings(imports):
    """The same imports, with each folder taken as one module by what lies beside it."""
    grouped = {}
    for module, homes in imports.items():
        for home in homes:
            depth = next((at for at, (a, b) in enumerate(zip(module, home, strict=False)) if a != b), None)
            if depth is not None:
                grouped.setdefault(module[: depth + 1], set()).add(home[: depth + 1])
    return grouped


def circle(imports):
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return None


@pytest.mark.parametrize("crate", CRATES)
def test_a_crate_has_no_circle(crate):
    imports = rust_imports(rust_modules(ROOT / "crates" / crate / "src"))
    assert circle(imports) is None
    assert circle(between_siblings(imports)) is None


def test_circles_are_found_through_re_exports_and_between_folders():
    root = "pub use a::A;\npub use b::{inner::B};"
    direct = {(): root, ("a",): "use crate::B;", ("b",): "", ("b", "inner"): "fn f(_: crate::A) {}"}
    assert circle(rust_imports(direct)) is not None
    through_folder = rust_imports(direct | {("b", "inner"): "", ("b", "other"): "use super::super::a::{self, A};"})
    assert circle(through_folder) is None
    assert circle(between_siblings(through_folder)) is not None


@pytest.mark.parametrize(
    ("files", "statement"),
    [("python/barbell/*.py", r"(?m)^\s*from (?:barbell)?\.(\w+)"), ("crates/**/assets/*.js", r'from "\./(\w+)\.js"')],
)
def test_scripts_have_no_circle(files, statement):
    imports = {file.stem: set(re.findall(statement, file.read_text())) for file in ROOT.glob(files)}
    assert any(imports.values())
    assert circle(imports) is None


def test_no_module_is_taken_from_another_folder():
    assert not [file for file in ROOT.glob("crates/**/*.rs") if re.search(r"#\[path\b", file.read_text())]
