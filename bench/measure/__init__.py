"""One codec on one source: sampled, exact and timed."""
