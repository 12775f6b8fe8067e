"""`python -m matheur`."""

from matheur.cli.main import main

if __name__ == "__main__":
    main()
