"""Turns the data, networks and files that users bring into what the program reads."""
