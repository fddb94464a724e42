"""How workers on the whole formula help each other: they pass on lemmas, and divide the cases."""
