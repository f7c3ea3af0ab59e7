"""Planning calculations on the models that the live service uses."""
