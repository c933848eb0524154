"""The kernel's structures and constants, and the one place where system calls are made."""
