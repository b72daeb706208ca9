"""`python -m feyngraph` is the `feyngraph` command."""

import sys

from feyngraph.cli import main

if __name__ == "__main__":
    sys.exit(main())
