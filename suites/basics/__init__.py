"""What every node does: identity, priority, status, and calls that it does not know."""
