"""Accepting results, attaching photos, and applying one change to many specimens."""
