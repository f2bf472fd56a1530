"""File handling that Python does itself. Importing it does not need the compiled part."""
