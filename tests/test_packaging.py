"""The rules of pyproject.toml put the whole product into the wheel. An editable install would hide a gap."""

import subprocess
from pathlib import Path

import pytest
from manual import PYPROJECT, ROOT

NOT_SHIPPED = {"tests", "docs", "examples", ".ci", ".gitignore"}
NOT_SHIPPED |= {"CHANGELOG.md", "CITATION.cff", "LICENSE", "Makefile", "README.md", "pyproject.toml"}


def matching(package, patterns):
    folder = ROOT.joinpath(*package.split(".")[1:])
    assert (folder / "__init__.py").is_file(), package
    return {file.relative_to(ROOT) for pattern in patterns for file in folder.glob(pattern) if file.is_file()}


def test_the_wheel_takes_every_tracked_file_of_the_product_and_no_test():
    if not (ROOT / ".git").exists():
        pytest.skip("only a clone tells the product's files from others")
    listing = ["git", "ls-files", "-z"]
    tracked = set(map(Path, subprocess.check_output(listing, cwd=ROOT, text=True).split("\0")[:-1]))
    rules = PYPROJECT["tool"]["setuptools"]
    patterns = {package: ["*.py", *rules["package-data"].get(package, ())] for package in rules["packages"]}
    packed = set().union(*(matching(*each) for each in patterns.items()))
    assert packed & tracked == {file for file in tracked if file.parts[0] not in NOT_SHIPPED}
