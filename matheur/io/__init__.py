"""Text, numbers, names, JSON and atomic files, for readers and results alike."""
