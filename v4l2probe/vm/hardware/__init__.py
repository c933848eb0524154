"""Hardware that a guest emulates."""
