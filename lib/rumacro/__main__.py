"""`python -m rumacro`, the same as the `rumacro` command."""

import sys

from rumacro.cli import main

if __name__ == "__main__":
    sys.exit(main())
