"""Phrases that messages share."""

from collections.abc import Collection

MOST_NAMED = 6


def counted(count: int, noun: str) -> str:
    """Such as "1 plan" or "1,200 plans"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(names: Collection[str], most: int = MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join([*names][:most]) + more
