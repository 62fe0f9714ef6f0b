"""A vehicle's day as people read it: its times, the use of its shift, and the note under its sheet."""

import math
from collections.abc import Iterator, Mapping, Sequence

from ..instances.tables.values.measures import MINUTES_IN_A_DAY, clock_text, minutes_of_day
from ..model.instance import Instance
from ..model.messages import counted
from ..model.schedule import Trip
from .plan_details import tidy

HALF = 0.5 + 1e-5  # so that a sum which falls just short of a tie is rounded as the tie is
SHIFT_COLUMNS = ("shift_used", "shift")


class TimeFormat:
    """Writes each time in one way: hours on the clock, from `day_starts` or 00:00; others as a number."""

    def __init__(self, instance: Instance) -> None:
        # Only a start of the day, or positions in degrees, tell that time is in hours.
        self.in_hours = bool(instance.day_starts) or all(site.lat is not None for site in instance.sites)
        self.ticks_in_a_unit = 60 if self.in_hours else 100
        self.first_minute = minutes_of_day(instance.day_starts) or 0

    def ticks(self, time: float) -> int:
        """The steps in which it is shown: minutes, or else hundredths."""
        return math.floor(self.ticks_in_a_unit * time + HALF)

    def moment(self, time: float) -> str:
        """On the clock such as '07:30', and past midnight '01:15 +1 day'."""
        if not self.in_hours:
            return self.duration(time)
        days, minutes = divmod(self.first_minute + self.ticks(time), MINUTES_IN_A_DAY)
        return clock_text(minutes) + (f" +{counted(days, 'day')}" if days else "")

    def duration(self, time: float) -> str:
        whole, part = divmod(self.ticks(time), self.ticks_in_a_unit)
        return f"{whole}:{part:02}" if self.in_hours else f"{whole:,}.{part:02}"


def shift_cells(trip: Trip) -> tuple[float, float | None]:
    return tidy(trip.worked), trip.vehicle.shift and tidy(trip.vehicle.shift)


def overlong_day(instance: Instance, plans: Mapping[str, Sequence[Trip]]) -> Iterator[str]:
    """A sentence, if a vehicle with no shift works for over a day in one of these named plans."""
    unlimited = [(name, trip) for name, trips in plans.items() for trip in trips if not trip.vehicle.shift]
    if unlimited and TimeFormat(instance).in_hours:
        name, trip = max(unlimited, key=lambda pair: pair[1].worked)
        if 60 * trip.worked > MINUTES_IN_A_DAY:
            yield (
                f"In the {name} plan, a vehicle of type {trip.vehicle.id} is on the road for "
                f"{trip.worked:,.1f} hours. To limit the working day, give it a shift."
            )


def sheet_notes(instance: Instance) -> dict[str, str]:
    """The note under every sheet, and what a sheet with an empty stop adds to it."""
    in_hours, due = TimeFormat(instance).in_hours, instance.visits == "every_period"
    times = "The period starts at 00:00. " if in_hours else "Times count from the start of the period. "
    margin = ", with its safety margin" * (instance.uncertainty.gamma > 0)
    short = f'"Still short" is what the place lacks after all of the period\'s trips{margin}.'
    call, passing = (
        "Call at every stop, even with nothing to deliver.",
        "A stop with nothing to deliver lies on the way.",
    )
    return {"always": times * (not instance.day_starts) + short, "emptyStop": call if due else passing}
