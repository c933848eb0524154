title: What pytest offers
url: https://example.org/pytest
clauses:
  feature.works: A check can use it.
