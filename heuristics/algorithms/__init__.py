"""PICEA-g-td, the algorithms that it is compared with, and the searches for special cases."""
