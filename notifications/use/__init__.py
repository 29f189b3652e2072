"""The use of the band: what notices name, and what is in force on a day."""
