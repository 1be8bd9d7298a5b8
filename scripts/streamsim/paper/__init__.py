"""The figures of Youdin & Johansen (2007, ApJ 662, 613)."""
