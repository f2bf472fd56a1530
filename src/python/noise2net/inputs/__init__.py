"""Converts recordings and networks in memory to the arrays and tables that the program reads."""
