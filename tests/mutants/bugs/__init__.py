"""The mutants: a module for each module of checks."""
