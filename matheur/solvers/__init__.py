"""One interface for LPs and MIPs, and one module a solver. Nothing else calls a solver."""
