"""What people add when they review a test: acceptances and photos."""
