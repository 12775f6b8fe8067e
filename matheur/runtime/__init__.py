"""What a run needs from the process: compiled kernels, workers, signals and checkpoints."""
