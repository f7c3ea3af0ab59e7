"""Wire to readings, orders to wire. Nothing here knows of ships."""
