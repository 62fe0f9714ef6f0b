"""What can cut a search short. It does not reach the user: a run keeps what it has found."""


class SolverError(Exception):
    """HiGHS gave no usable answer."""
