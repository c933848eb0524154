"""Bugs that were fixed in Linux, put back into its virtual drivers."""
