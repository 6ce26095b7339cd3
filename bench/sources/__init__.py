"""Where the bits come from: generated sources and files."""
