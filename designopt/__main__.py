"""`python -m designopt` is the `designopt` command."""

import sys

from designopt.cli import main

if __name__ == "__main__":
    sys.exit(main())
