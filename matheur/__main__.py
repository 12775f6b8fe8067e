"""`python -m matheur`."""

from matheur.cli.main import run

if __name__ == "__main__":
    run()
