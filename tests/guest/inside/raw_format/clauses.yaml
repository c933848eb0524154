title: The bench
url: https://example.org/bench
clauses:
  bench.raw-format: An encoder's handle has the raw format of its profile.
