"""What an algorithm of your own works with. docs/own-algorithm.md describes it."""

from .bench import Workbench
from .budget import BudgetSpent

__all__ = ["BudgetSpent", "Workbench"]
