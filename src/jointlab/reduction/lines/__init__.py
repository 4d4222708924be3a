"""The line through the initial linear portion: its window, its fit, the origin and its flags."""
