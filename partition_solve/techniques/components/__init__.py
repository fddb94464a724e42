"""``components``: parts that share no variable are solved apart."""
