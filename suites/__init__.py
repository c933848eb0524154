"""The conformance checks: a folder for each chapter of the specification."""
