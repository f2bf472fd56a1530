"""Turns a Python call into a command of the program, runs it, and shows its messages."""
