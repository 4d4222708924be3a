"""Design models compared with the tests."""
