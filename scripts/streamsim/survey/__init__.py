"""Runs of one file over a grid of parameters."""
