"""Hardware that a guest emulates. This code runs inside the guest."""
