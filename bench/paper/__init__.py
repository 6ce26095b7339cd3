"""Reproduces Farzaneh, Badiu and Coon, "BernoulliZip", arXiv 2105.06708."""
