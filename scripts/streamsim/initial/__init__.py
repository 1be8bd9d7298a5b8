"""Initial states made from the arrays of a user."""
