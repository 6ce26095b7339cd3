"""Files of bits and graphs: recognising, reading, writing and storing them.

`catalog`, `detect`, `dialect` and `source` must not import numpy: a raw file needs none of it.
"""
