"""The probing library: finds nodes, learns what they can do, and drives their queues."""
