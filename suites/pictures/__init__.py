"""What is in the picture, where it is known what should be."""
