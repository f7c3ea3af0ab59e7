"""What takes the product to the berth: the offline bundle, and settings for servers."""
