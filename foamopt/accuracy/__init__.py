"""What an infinitely fine mesh would give, and the mesh that comes near enough."""
