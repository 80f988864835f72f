#!/usr/bin/env python
"""The `sisapp` command, for use in a checkout."""

from sisapp.cli import main

if __name__ == "__main__":
    main()
