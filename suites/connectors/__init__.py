"""Inputs and outputs, and what belongs to them: audio, tuners, standards, timings and EDIDs."""
