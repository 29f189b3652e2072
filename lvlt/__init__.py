from lvlt import released

released.install()
