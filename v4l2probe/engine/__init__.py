"""Plans a run, runs its checks in sandboxes and makes their verdicts. It knows no pytest."""
