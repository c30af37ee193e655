"""The driver's page: one HTML file that works offline."""
