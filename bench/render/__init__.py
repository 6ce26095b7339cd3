"""From the results table to a page of findings, tables and plots, and from there to each medium."""
