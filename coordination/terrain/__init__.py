"""Terrain for the office: downloaded or uploaded, checked, tried on the register, and adopted."""
