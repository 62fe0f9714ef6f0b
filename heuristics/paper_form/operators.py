"""The paper's crossovers and mutations (section IV-A), on one vector. Ranges are [start, end)."""

import numpy as np

from ..jit.compiled import kernel


@kernel
def order_crossover(
    first: np.ndarray, second: np.ndarray, start: int, end: int, taken: np.ndarray, child: np.ndarray
) -> None:
    """Two-point crossover of permutations of 1..n, whose signs travel with their genes.

    The child is `first` up to `start`, then `second`'s range, then the rest of `first`, without repeats.
    """
    for gene in range(len(taken)):
        taken[gene] = False
    for position in range(start, end):
        taken[abs(second[position])] = True
    length = 0
    for position in range(len(first)):
        if position == start:
            for donated in range(start, end):
                child[length] = second[donated]
                length += 1
        if not taken[abs(first[position])]:
            child[length] = first[position]
            length += 1


@kernel
def copy_range(donor: np.ndarray, start: int, end: int, child: np.ndarray) -> None:
    """Two-point crossover of plain vectors; with `end` at the last gene, single-point crossover."""
    for position in range(start, end):
        child[position] = donor[position]


@kernel
def reverse(vector: np.ndarray, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        left, right = start + offset, end - 1 - offset
        vector[left], vector[right] = vector[right], vector[left]


@kernel
def exchange(vector: np.ndarray, left: int, right: int) -> None:
    vector[left], vector[right] = vector[right], vector[left]
