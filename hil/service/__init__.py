"""The asyncio loop that joins the sources, the trial and the record."""
