"""ITU T12 notice files: their syntax, and reading and writing them."""
