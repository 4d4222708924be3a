"""The one parser each for a typed number, quantity, range and date: in logs, sheets, filters, options and forms."""
