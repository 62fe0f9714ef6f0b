"""How the kernels are compiled and loaded."""
