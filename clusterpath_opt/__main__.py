"""`python -m clusterpath_opt` is the `clusterpath` command."""

from .cli import main

if __name__ == "__main__":
    main()
