"""The functions that `import matheur` offers."""
