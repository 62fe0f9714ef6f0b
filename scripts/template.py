def template() -> None:
    """Write a workbook to fill in."""
    raise NotImplementedError
