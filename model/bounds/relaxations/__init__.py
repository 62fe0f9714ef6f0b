"""The linear programs whose optima are lower bounds."""
