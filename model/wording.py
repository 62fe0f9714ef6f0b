"""Phrases that messages share."""


def counted(count: int, noun: str) -> str:
    """Such as "1 plan" or "1,200 plans"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
