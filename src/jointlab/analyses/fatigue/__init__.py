"""Fatigue: S–N lines, detail categories, Chen's shift and bolt checks."""
