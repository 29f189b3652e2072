#!/usr/bin/env python3
from lvlt.cli import main

if __name__ == "__main__":
    main()
