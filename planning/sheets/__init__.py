"""One plan for the people who carry it out."""
