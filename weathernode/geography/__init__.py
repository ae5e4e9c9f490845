"""Counties, zones and places: names, shapes, overlaps and search."""
