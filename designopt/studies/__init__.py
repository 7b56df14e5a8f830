"""What runs a plant through time."""
