"""The paper's experiments, and the runner they share with the benchmarks."""
