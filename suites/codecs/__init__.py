"""Memory-to-memory devices, codecs and requests."""
