"""Runs the bundled profiles and sensors, and sets the results beside v4l2-compliance's."""
