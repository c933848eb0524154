"""What only a kernel with debugging options can show."""
