"""The law, the physics, the file formats and the office, on which the three apps stand."""

from lvlt import released

released.install()
