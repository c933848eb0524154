title: Tuners and modulators
page: v4l/tuner
clauses:
  tuner.claimed: >-
    A node with a tuner or a modulator claims it in its capabilities, and no node has both.
