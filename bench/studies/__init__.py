"""The measurements behind reports/ that are no sweep of codecs. `make reports` runs them."""
