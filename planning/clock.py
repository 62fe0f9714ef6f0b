"""Times as people read them."""

import math

from ..instances.tables.values.clock import MINUTES_IN_A_DAY, clock_text
from ..model.instance import Instance
from ..model.messages import counted

HALF = 0.5 + 1e-5  # so that sums taken in another order round a tie the same way


def counts_hours(instance: Instance) -> bool:
    """Only a start of the day, or positions in degrees, tell that time is in hours."""
    return bool(instance.day_starts) or all(site.lat is not None for site in instance.sites)


class Clock:
    """Writes each time in one way: hours on the clock, from `day_starts` or 00:00; others as a number."""

    def __init__(self, instance: Instance) -> None:
        self.day_starts, self.in_hours = instance.day_starts, counts_hours(instance)
        self.ticks = 60 if self.in_hours else 100  # the steps in which a unit of time is shown

    def moment(self, time: float) -> str:
        return clock_time(self.day_starts or "0:00", time) if self.in_hours else self.duration(time)

    def duration(self, time: float) -> str:
        whole, part = divmod(math.floor(self.ticks * time + HALF), self.ticks)
        return f"{whole}:{part:02}" if self.in_hours else f"{whole:,}.{part:02}"


def minutes_after_midnight(day_starts: str) -> int:
    hour, minute = map(int, day_starts.split(":"))
    return 60 * hour + minute


def clock_time(day_starts: str, hours: float) -> str:
    """Such as '07:30', and past midnight '01:15 +1 day'."""
    days, minutes = divmod(
        minutes_after_midnight(day_starts) + math.floor(60 * hours + HALF), MINUTES_IN_A_DAY
    )
    return clock_text(minutes) + (f" +{counted(days, 'day')}" if days else "")
