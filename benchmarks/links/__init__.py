"""How the links and the service keep up with a busy ship."""
