"""Orders in which to eliminate variables. The best one's width says how narrow a formula is."""
