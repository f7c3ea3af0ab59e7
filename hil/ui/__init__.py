"""The screen: it draws what the service sends and passes on the engineer's requests."""
