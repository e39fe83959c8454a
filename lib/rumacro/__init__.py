"""Replications of four Russian-language papers on the macroeconomics of Russia."""
