"""What can be measured: the built-in codecs, plug-ins, and the checks on those."""
