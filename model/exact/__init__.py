"""The epsilon-constraint sweep, HiGHS and brute force."""
