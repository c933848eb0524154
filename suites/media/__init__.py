"""The media controller, and sub-devices."""
