"""The saboteurs: a module for each module of checks."""
