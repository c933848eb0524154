"""Runs the bundled profiles, sensors and SoCs, and sets the results beside v4l2-compliance's."""
