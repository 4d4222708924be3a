"""Predictions from the semi-rigid law: load–slip, bolt groups and springs."""
