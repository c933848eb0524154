"""Chooses the checks of --quick, from what each catches and costs."""
