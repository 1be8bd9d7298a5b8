"""Finds the bound clumps of a snapshot, and describes them. docs/clumps.md gives the method."""
