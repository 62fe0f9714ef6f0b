def roads() -> None:
    """Give an instance real distances and driving times."""
    raise NotImplementedError
