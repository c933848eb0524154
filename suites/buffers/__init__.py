"""Allocating, mapping and exchanging buffers, and what the driver says about them."""
