"""Testing-machine logs: cells to load–displacement curves."""
