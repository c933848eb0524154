title: What every call must do
clauses:
  kernel.quiet:
    text: No call makes the kernel log a WARNING, BUG, oops, stall, IOMMU fault, unbalanced count, or lockdep or sanitizer report, or panic.
    convention: true
  kernel.returns:
    text: A call returns, unless it is documented to wait and what it waits for has not happened.
    convention: true
  profile.expected-features:
    text: The node has every feature that its profile expects of it.
    convention: true
