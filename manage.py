#!/usr/bin/env python
"""The `cardroom` command, under the name that Django users expect."""

from cardroom.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
