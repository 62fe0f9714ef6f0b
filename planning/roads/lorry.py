"""The map that the user names, the lorry that drives on it, and the limits that the lorry exceeds."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError

CREDIT = "© OpenStreetMap contributors"
HEAVIEST, HIGHEST = 200, 6  # more than this is in another unit
HEAVY_FROM = 3.5  # tonnes; `hgv` tags bind only what weighs more
TONNES_ON_AN_AXLE = 10
WIDTH, LENGTH = {"hgv": 2.3, "goods": 1.9}, {"hgv": 7, "goods": 5}  # metres, of a small one of each kind
TONNES = {
    **dict.fromkeys(("", "t", "ton", "tons", "tonne", "tonnes"), 1),
    **{"kg": 1e-3, "lb": 0.45359237e-3, "lbs": 0.45359237e-3, "st": 0.90718474, "lt": 1.0160469},
}
METRES = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1),
    **dict.fromkeys(("'", "ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(('"', "''", "in", "inch", "inches"), 0.0254),
    "cm": 0.01,
}
NO_LIMIT = {
    *("none", "no", "default", "below_default", "unknown", "fixme"),
    *("unsigned", "no_sign", "no-sign", "no_indications"),
}
TERM = re.compile(r"(\d+(?:\.\d+)?) *([a-z'\"]*) *")


@dataclass(frozen=True)
class Lorry:
    gross_weight: float = 7.5  # tonnes, loaded
    height: float = 3.2  # metres

    def __post_init__(self) -> None:
        if not 0 < self.gross_weight <= HEAVIEST:
            raise InputError(f"--gross-weight is in tonnes: give more than 0 and at most {HEAVIEST}")
        if not 0 < self.height <= HIGHEST:
            raise InputError(f"--height is in metres: give more than 0 and at most {HIGHEST}")

    def __str__(self) -> str:
        return f"a lorry of {self.gross_weight:g} t and {self.height:g} m"

    @property
    def kind(self) -> str:
        """Its key in OpenStreetMap."""
        return "hgv" if self.gross_weight > HEAVY_FROM else "goods"

    def exceeds(self, tags: Mapping[str, str], direction: str) -> Iterator[str]:
        """The keys of the limits that it is over, or that cannot be read."""
        axles = max(2, math.ceil(self.gross_weight / TONNES_ON_AN_AXLE))
        for limit, size, units in (
            ("maxweight", self.gross_weight, TONNES),
            ("maxweightrating", self.gross_weight, TONNES),
            ("maxaxleload", self.gross_weight / axles, TONNES),
            ("maxheight", self.height, METRES),
            ("maxwidth", WIDTH[self.kind], METRES),
            ("maxlength", LENGTH[self.kind], METRES),
        ):
            for key in (limit, f"{limit}:{self.kind}", f"{limit}:physical"):
                key = key + direction if key + direction in tags else key
                if key in tags and not all(size <= measure(part, units) for part in tags[key].split(";")):
                    yield key


DEFAULT_LORRY = Lorry()


class MapSource(NamedTuple):
    path: Path
    closures: Path | None = None
    lorry: Lorry = DEFAULT_LORRY


def measure(text: str, units: Mapping[str, float]) -> float:
    """Such as 3,5 t, 10,000 lbs or 12'6". NaN where it cannot be read."""
    if (text := text.strip().lower()) in NO_LIMIT:
        return math.inf
    text = re.sub(r",(?=\d{3}\b)", "", text).replace(",", ".")
    if not text or TERM.sub("", text):
        return math.nan
    terms = TERM.findall(text)
    if len(terms) > 1 and not terms[-1][1]:  # 12'6
        terms[-1] = terms[-1][0], "in"
    total = round(sum(float(number) * units.get(unit, math.nan) for number, unit in terms), 6)
    return total if total < 1000 else math.nan  # 3500 is not in tonnes, whatever else it is
