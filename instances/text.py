"""Text files in the encodings that editors and spreadsheets save."""

import codecs
import re
import warnings
from pathlib import Path

from ..model.errors import InputError, InputWarning
from ..model.files import LARGEST_FILE, read_bytes

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
END_OF_FILE_MARK = "\x1a"
FOREIGN_WORD = re.compile(r"\w*[^\x00-\x7f]+\w*")
# Other scripts read as Windows-1252 give long runs of accents, and UTF-8 gives pairs such as Ã©.
NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[ÂÃ][\xa0-\xbf]")
COMMON_CHINESE = re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]")  # GB 2312's punctuation and first level
LONE_CHARACTER_IN_A_WORD = re.compile(r"[A-Za-z][^\x00-\x7f][a-z]")


def read_text(path: Path, limit: int = LARGEST_FILE, encoding: str | None = None) -> str:
    """The file's text without a byte-order mark. `encoding` is for a file that is not Unicode.

    Without it, a guess at a legacy encoding comes with a warning.
    """
    check_encoding(encoding)
    raw = read_bytes(path, limit)
    marked = next((name for mark, name in MARKS if raw.startswith(mark)), None) or _bare_utf16(raw)
    text = _decoded(raw, marked or "utf-8")
    if encoding and marked is None and (text is None or raw.isascii()):  # some code pages use only 7 bits
        if (text := _decoded(raw, encoding)) is None:
            raise InputError(
                f"not text in {encoding}; name another --encoding, or save it as UTF-8", str(path)
            )
    elif text is None and marked is None:
        text = _legacy_text(raw, path)
    if text is not None and "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"line {line} holds a NUL character, so this is no text, or damaged", str(path))
    if text is None:
        cause = f"not text in UTF-8, UTF-16, Windows-1252 or GBK, or a mix of them{_first_bad_line(raw)}"
        raise InputError(f"{cause}; save the file as UTF-8, or name its --encoding", str(path))
    return text.lstrip("\ufeff").removesuffix(END_OF_FILE_MARK)


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, ValueError):
        examples = "cp1251 (Cyrillic), cp1256 (Arabic), cp1250, cp850, big5 or shift_jis"
        raise InputError(f"--encoding: {encoding!r:.40} is not known; examples are {examples}") from None


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeError:
        return None


def _first_bad_line(raw: bytes) -> str:
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        return f" (see line {len(raw[: error.start + 1].splitlines())})"
    return ""


def _bare_utf16(raw: bytes) -> str | None:
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if even + odd < max(2, len(raw[:2000]) / 20):  # a stray NUL is no UTF-16
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _legacy_text(raw: bytes, path: Path) -> str | None:
    western, chinese = _decoded(raw, "cp1252"), _decoded(raw, "gb18030")
    if chinese is not None and _looks_chinese(chinese):
        text, encoding = chinese, "GBK"
    elif western is not None and not NOT_WESTERN.search(western):
        text, encoding = western, "Windows-1252"
    else:
        return None
    sample = next(FOREIGN_WORD.finditer(text)).group()
    advice = f"if {sample!r:.40} is wrong, save the file as UTF-8 or name its --encoding"
    warnings.warn(f"{path}: not UTF-8, so read as {encoding}; {advice}", InputWarning, stacklevel=3)
    return text


def _looks_chinese(text: str) -> bool:
    """Other alphabets can form valid GBK, but as rare characters or as lone ones inside Latin words."""
    foreign = [character.encode("gb18030") for character in text if not character.isascii()]
    common = sum(bool(COMMON_CHINESE.fullmatch(code)) for code in foreign)
    return common - len(LONE_CHARACTER_IN_A_WORD.findall(text)) >= len(foreign) / 2
