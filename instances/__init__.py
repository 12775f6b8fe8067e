"""Readers, writers and generators, with the bundled examples and reference fronts."""
