"""The widgets that pages are made of. Each draws one part of a frame."""
