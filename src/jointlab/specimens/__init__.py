"""Choosing and loading stored specimens: filters, names, groups and recipes."""
