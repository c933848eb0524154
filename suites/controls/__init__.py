"""Controls and events."""
