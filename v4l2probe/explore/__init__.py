"""Searches for bugs with random call sequences, and a model of what each call may answer."""
