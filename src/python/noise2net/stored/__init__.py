"""The HDF5 content behind a Result or a Series."""

import sys

from . import source
from .base import Text as Text  # noqa: F401

# Pickles of release 0.1.0 look for Text here, and for the sources in noise2net.source.
sys.modules["noise2net.source"] = source
