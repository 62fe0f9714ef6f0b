"""For researchers: indicators, comparison, validation and figures."""
