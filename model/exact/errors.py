"""What can cut a search short. Neither reaches the user: a run keeps what it has found."""


class SolverError(Exception):
    """HiGHS gave no usable answer."""


class Stopped(Exception):
    """The time limit has passed, or Ctrl-C was pressed."""
