"""The program can be walked through. import-linter holds the order of the folders; this holds the rest."""

from graphlib import TopologicalSorter

import grimp
from manual import PYPROJECT, ROOT

MOST_FILES = 20


def test_no_file_imports_itself_by_a_circle_even_inside_a_function():
    graph = grimp.build_graph("mmrlrp", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # raises CycleError, which names the circle
    assert order.index("mmrlrp.model.front") < order.index("mmrlrp.api.figures")


def test_a_folder_is_taken_in_at_a_glance_and_the_root_has_no_loose_module():
    folders = [ROOT.joinpath(*name.split(".")[1:]) for name in PYPROJECT["tool"]["setuptools"]["packages"]]
    sizes = {str(folder.relative_to(ROOT)): len(list(folder.glob("[!_]*.py"))) for folder in folders}
    assert sizes["."] == 0
    assert {name: size for name, size in sizes.items() if size >= MOST_FILES} == {}
