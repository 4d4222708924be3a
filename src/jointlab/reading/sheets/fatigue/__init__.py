"""The columns of a sheet of fatigue tests: lives, stress or load ranges, and run-outs."""
