title: Mutants
url: https://example.org/mutants
clauses:
  pair.tried: Each pair cites this too, so that --clause leaves the bundled checks unplanned.
