"""Data formats, frame sizes and rates, and selections."""
