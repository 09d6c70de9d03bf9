"""`python -m prefwidgets` is the same as the `prefwidgets` command."""

from prefwidgets.cli import main

if __name__ == "__main__":
    main()
