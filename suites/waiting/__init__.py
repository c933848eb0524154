"""poll(), select(), epoll and calls that block."""
