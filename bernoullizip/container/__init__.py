"""The self-describing format behind `compress`. docs/format.md defines it.

Only `arrays`, `positions`, `graphs` and `labels` need numpy; the rest must not import it, so
that the command starts quickly.
"""
