"""Reading DIMACS and solutions, and writing exports without overwriting other files."""
