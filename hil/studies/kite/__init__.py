"""Fuel and NOx over a ship's life, with a towing kite. After Shostak and Kisarova."""
