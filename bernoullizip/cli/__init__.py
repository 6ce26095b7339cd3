"""The `bernoullizip` command. Modules are imported as they are needed, for a quick start."""
