"""The README and the pages of docs/, parsed as Markdown."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md"))]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


class Block(NamedTuple):
    language: str
    title: str | None
    text: str
    line: int


def text_of(page):
    return (ROOT / page).read_text("utf-8")


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse(text_of(page))


def _inline(page, *kinds):
    return [child for token in _tokens(page) for child in token.children or () if child.type in kinds]


def blocks(page):
    for token in _tokens(page):
        if token.type in ("fence", "code_block"):
            title = re.search(r'title="(.+)"', token.info)
            yield Block(token.info.partition(" ")[0], title and title[1], token.content, token.map[0] + 1)


def code_spans(page):
    return [span.content for span in _inline(page, "code_inline")]


def links(page):
    return [link.attrs.get("href") or link.attrs["src"] for link in _inline(page, "link_open", "image")]


def anchors(page):
    """Of its headings, as GitHub makes them."""
    tokens = _tokens(page)
    titles = [inner.content for outer, inner in zip(tokens, tokens[1:]) if outer.type == "heading_open"]
    names = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
    return {f"{name}-{n}" if n else name for name in names for n in range(names.count(name))}
