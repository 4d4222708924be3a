"""Accepting results, attaching photos, and changing many specimens at once."""
