"""The user's own mixed-integer linear program, with any number of objectives."""
