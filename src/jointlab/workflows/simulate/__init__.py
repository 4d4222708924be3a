"""Simulate stored specimens: choose the cases, calibrate, solve, and store the results as specimens."""
