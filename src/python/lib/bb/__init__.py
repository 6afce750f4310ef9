"""The surface of BitBake that layers and scripts import."""
