"""Can the shaft machine, fed by the gensets, drive the ship? After Rak and Tzarenko 2021."""
