"""Plateaus of slip and creep: finding them, and closing their gaps."""
