"""Numbers typed as text, with either decimal mark and any usual thousands separator."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

CURRENCY = re.compile(r"^([+-]?)[$€£¥₹] ?|\s?[$€£¥₹元]$")
GROUPED = r"[1-9]\d{0,2}(?:(?P<gap>[%s '’])(?:\d{2,3}(?P=gap))*\d{3})"
PATTERNS = {
    mark: re.compile(rf"[+-]?(?:(?:{GROUPED % other}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")
    for mark, other in ((".", ","), (",", "."))
}
PERCENTAGE = re.compile(r"([+-]?\d+(?:[.,]\d+)?) ?%")
DIGIT_VARIANTS = str.maketrans({"−": "-", "٫": ".", "٬": ","} | dict.fromkeys("²³¹", "?"))


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, float]:
    """The value of the text under each decimal mark with which it is a number.

    >>> readings("1,5"), readings("1,500")
    ({',': 1.5}, {'.': 1500.0, ',': 1.5})
    """
    text = CURRENCY.sub(r"\1", _plain(text))
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: object) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def percentage(text: str) -> float | None:
    match = PERCENTAGE.fullmatch(_plain(text))
    return float(Decimal(match[1].replace(",", ".")).scaleb(-2)) if match else None


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(DIGIT_VARIANTS))
