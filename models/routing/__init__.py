"""Capacitated vehicle routing: total cost against the longest route (Reiter, 2010, ch. 4)."""
