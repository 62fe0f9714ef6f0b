"""The source of a user's algorithm. It is read and never run here, and it travels with each run."""

import ast
import json
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.machinery import PathFinder
from importlib.util import decode_source, find_spec
from pathlib import Path

from ...model.errors import InputError
from .runs import digest

MOST_BYTES = 20_000_000
MOST_ALGORITHMS = 21  # the tables name each by a letter


@dataclass(frozen=True)
class OwnCode:
    module: str
    function: str
    root: str  # the folder to import it from
    files: dict[str, str]  # by their paths within that folder

    @property
    def name(self) -> str:
        return f"{self.module}:{self.function}"

    def fingerprint(self) -> str:
        return digest(json.dumps(self.files, sort_keys=True).encode())

    def folder(self, spare: Path) -> Path:
        """Its own if this machine has the same code there, so that it finds its data. Otherwise a copy."""
        try:
            if all(_text(Path(self.root, name)) == text for name, text in self.files.items()):
                return Path(self.root)
        except (OSError, ValueError, SyntaxError):
            pass
        for name, text in self.files.items():
            (spare / name).parent.mkdir(parents=True, exist_ok=True)
            (spare / name).write_text(text, "utf-8")
        return spare


def read_algorithms(references: Sequence[str]) -> list[OwnCode]:
    found: dict[str, OwnCode] = {}
    for reference in references:
        try:
            code = _read(reference)
        except (OSError, ValueError, SyntaxError) as error:
            raise InputError(f"cannot be read: {error}", f"--with {reference}") from None
        except InputError as error:
            raise InputError(error.problems, f"--with {reference}") from None
        if found.setdefault(code.name, code) != code:
            raise InputError(f"two algorithms are called {code.name}; rename one file", "--with")
    if len(found) > MOST_ALGORITHMS:
        raise InputError(f"a study takes at most {MOST_ALGORITHMS} algorithms of your own", "--with")
    return list(found.values())


def _read(reference: str) -> OwnCode:
    place, _, function = reference.rpartition(":")
    is_file = place.endswith(".py")
    if not (function.isidentifier() and (is_file or all(part.isidentifier() for part in place.split(".")))):
        raise InputError("must be MODULE:FUNCTION or FILE.py:FUNCTION")
    start = Path(place).expanduser().absolute() if is_file else _located(place.partition(".")[0])
    module, root = start.stem if is_file else place, start.parent
    if is_file and "." in module:
        raise InputError("Python cannot import a file with a dot in its name")
    files = _with_imports(start)
    path = module.replace(".", "/")
    if (source := files.get(f"{path}.py", files.get(f"{path}/__init__.py"))) is None:
        raise InputError(f"there is no Python file for the module {module}")
    ast.parse(source, f"{path}.py")
    if not re.search(rf"\b{function}\b|import \*", source):
        raise InputError(f"{module} has no function {function}")
    return OwnCode(module, function, str(root), files)


def _located(name: str) -> Path:
    spec = PathFinder.find_spec(name, [str(Path.cwd()), *sys.path]) or find_spec(name)
    if spec and spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations))).absolute()
    if spec and spec.origin and spec.origin.endswith(".py"):
        return Path(spec.origin).absolute()
    raise InputError(f"there is no module {name} in this folder or on Python's path")


def _with_imports(start: Path) -> dict[str, str]:
    """A module or a whole package, with those beside it that it imports, unless they are installed ones."""
    root, files, waiting, size = start.parent, {}, [start], 0
    seen = {start.stem, "mmrlrp"}
    while waiting:
        top = waiting.pop()
        for file in sorted(top.rglob("*.py")) if top.is_dir() else [top]:
            if (size := size + file.stat().st_size) > MOST_BYTES:
                raise InputError(f"its Python files exceed {MOST_BYTES // 10**6} MB")
            files[file.relative_to(root).as_posix()] = text = _text(file)
            if root.name not in ("site-packages", "dist-packages"):
                for name in set(_imported(text)) - seen:
                    seen.add(name)
                    waiting += [each for each in (root / name, root / f"{name}.py") if _is_code(each)]
    return files


def _is_code(path: Path) -> bool:
    return path.is_file() if path.suffix else path.is_dir()


def _imported(source: str) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except SyntaxError:  # it matters only if the algorithm imports this file, and then its run says so
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _text(file: Path) -> str:
    return decode_source(file.read_bytes())
