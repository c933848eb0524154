"""Proves that each check can fail, by tampering with a real driver's answers."""
