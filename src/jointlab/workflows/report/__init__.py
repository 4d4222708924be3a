"""The test report: one self-contained HTML file."""
