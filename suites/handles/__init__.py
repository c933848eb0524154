"""Opening, sharing, closing and losing a node."""
