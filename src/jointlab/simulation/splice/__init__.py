"""A pretensioned double-cover splice in three dimensions. Only `calculix` and `watchdog` touch the solver."""
