"""Where a job runs: here, in a guest or on a board. Watches it, and resumes it."""
