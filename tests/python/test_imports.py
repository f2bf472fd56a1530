"""The package's modules, and its sub-packages, import each other without a circle."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest


def import_graph(folder):
    """Maps each module to the package's modules that it imports, also inside functions."""
    paths = {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts): path
        for path in folder.rglob("*.py*")
        if path.suffix == ".py" or path.suffix == ".pyi" and not path.with_suffix(".py").exists()
    }
    graph = {name.removesuffix(".__init__"): set() for name in paths}
    for name, path in paths.items():
        imported = graph[name.removesuffix(".__init__")]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                names = [f"{base}.{alias.name}" for alias in node.names]
                imported.update(each if each in graph else base for each in names)
        imported.intersection_update(graph)
    return graph


def by_sub_package(graph):
    """Joins the modules of each sub-package into one node."""
    joined = {}
    for module, imported in graph.items():
        own, *others = (".".join(name.split(".")[:2]) for name in (module, *imported))
        joined.setdefault(own, set()).update(set(others) - {own})
    return joined


def test_there_is_no_circle(root):
    graph = import_graph(root / "src" / "python" / "noise2net")
    assert "noise2net.plot.picture" in graph["noise2net.stored.base"]  # from inside a method
    TopologicalSorter(graph).prepare()
    TopologicalSorter(by_sub_package(graph)).prepare()


def test_a_circle_through_a_function_and_a_sub_package_is_found(tmp_path):
    (tmp_path / "top" / "sub").mkdir(parents=True)
    (tmp_path / "top" / "a.py").write_text("def late():\n    from .sub import b\n")
    (tmp_path / "top" / "sub" / "b.py").write_text("")
    (tmp_path / "top" / "sub" / "c.py").write_text("import top.a\n")
    graph = import_graph(tmp_path / "top")
    TopologicalSorter(graph).prepare()
    with pytest.raises(CycleError):
        TopologicalSorter(by_sub_package(graph)).prepare()


def test_the_plots_and_the_converter_need_no_compiled_part(script):
    script("""
        import sys
        sys.modules["noise2net._core"] = None
        import noise2net.convert, noise2net.errors, noise2net.plot.__main__
        """)
