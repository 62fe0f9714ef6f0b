"""Writing files without losing any, and the files of a front."""
