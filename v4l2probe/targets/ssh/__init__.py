"""A board that is reached through ssh."""
