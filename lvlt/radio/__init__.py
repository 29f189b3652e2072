"""Field-strength prediction: ITU-R P.1546, antennas, terrain and the border."""
