title: Generic error codes
page: gen-errors
clauses:
  ioctl.enotty: An ioctl that the node does not know gives ENOTTY.
  ioctl.efault: An ioctl whose argument cannot be read or written gives EFAULT.
  ioctl.result: An ioctl returns 0 on success and -1 on an error, and nothing else.
