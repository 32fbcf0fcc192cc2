"""A study laid out for a terminal: as it stands, and live."""
