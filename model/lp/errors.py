"""What can cut a search short. Neither reaches the user: a run keeps what it has found."""


class SolverError(Exception):
    """HiGHS gave no usable answer."""


class Infeasible(Exception):
    """It is proven that a node of a search has no solution."""
