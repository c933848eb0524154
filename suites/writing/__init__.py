"""write()."""
