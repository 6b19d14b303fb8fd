"""Run the command as `python -m pslib`."""

import sys

from pslib.cli import main

if __name__ == "__main__":
    sys.exit(main())
