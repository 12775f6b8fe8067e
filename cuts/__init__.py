"""Separators and bounds for routing: arrays in, inequalities out, no solver."""
