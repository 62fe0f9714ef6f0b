"""What the solvers ask of Python and the machine: compiling, threads and signals."""
