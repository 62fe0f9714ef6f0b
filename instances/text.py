"""Text files in the encodings that editors and spreadsheets save."""

import re
from codecs import BOM_UTF8
from pathlib import Path

from ..model.errors import InputError
from ..model.files.atomic import LARGEST_FILE, read_bytes
from ..model.messages import notify

# A list of sites is too short to tell all code pages apart, so the detector is given few to choose from.
UNICODE = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
USUAL, OTHER_SCRIPTS = ("cp1252", "gb18030"), ("cp1251", "cp1256", "cp932", "cp949")
WORD_IN_ANOTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
FOREIGN_WORD = re.compile(r"\w*[^\x00-\x7f]+\w*")
MIXED_WITH_UTF8 = re.compile("[ÂÃ][\xa0-\xbf]|â€")
ADVICE = "save the file as UTF-8, or name its --encoding"
END_OF_FILE_MARK = "\x1a"


def read_text(path: Path, limit: int = LARGEST_FILE, encoding: str | None = None) -> str:
    """The file's text without a byte-order mark. `encoding` is for a file that is not Unicode."""
    check_encoding(encoding)
    raw = read_bytes(path, limit)
    found = _detected(raw)
    is_unicode = found.lower().startswith("utf") and (not raw.isascii() or b"\0" in raw)
    used = encoding if encoding and not is_unicode else found
    try:
        text = raw.decode(used)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"not text in {used} (see line {line}); {ADVICE}", str(path)) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL character, so this is no text, or damaged", str(path))
    if not (is_unicode or encoding or raw.isascii()) and (word := FOREIGN_WORD.search(text)):
        if MIXED_WITH_UTF8.search(text) or 0 < text.count("|") < raw.count(b"|"):  # or a separator is lost
            raise InputError(f"not UTF-8, and garbled as {used}, or a mix of encodings; {ADVICE}", str(path))
        notify(f"{path}: not UTF-8, so read as {used}; if {word[0]!r:.40} is wrong, {ADVICE}")
    return text.lstrip("\ufeff").removesuffix(END_OF_FILE_MARK)


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, ValueError):
        examples = "cp1251 (Cyrillic), cp1256 (Arabic), cp1250, cp850, big5 or shift_jis"
        raise InputError(f"--encoding: {encoding!r:.40} is not known; examples are {examples}") from None


def _detected(raw: bytes) -> str:
    has_nul = b"\0" in raw
    if not has_nul and (raw.startswith(BOM_UTF8) or raw.decode(errors="ignore").encode() == raw):
        return "utf-8"
    import chardet

    if has_nul:
        return (
            chardet.detect(raw, include_encodings=UNICODE, no_match_encoding="utf-8")["encoding"] or "utf-8"
        )
    telling = b" ".join(cell for cell in re.split(rb"[\t\r\n,;]", raw) if not cell.isascii())
    candidates = USUAL + OTHER_SCRIPTS if WORD_IN_ANOTHER_SCRIPT.search(raw) else USUAL
    return chardet.detect(telling, include_encodings=candidates)["encoding"] or USUAL[0]
