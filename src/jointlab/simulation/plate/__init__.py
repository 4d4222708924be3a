"""A bolted plate in plane stress: its geometry, material, mesh, solver and failure rules."""
