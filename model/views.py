"""How a front is shown. Drawing needs the folders above this one, so the package's root says where it is."""

from collections.abc import Callable
from types import ModuleType

# Set by the root. The module has `plot_front`, `plot_plan` and `front_html`, and loads on first use.
load: Callable[[], ModuleType]
