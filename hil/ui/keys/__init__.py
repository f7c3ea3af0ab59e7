"""What each key does. The key bar and the help page are drawn from the same tables."""
