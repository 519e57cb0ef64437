"""Picks, in the columns, the rows of the input that a plan and its queries can use."""
