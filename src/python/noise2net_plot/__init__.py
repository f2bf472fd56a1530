"""Another name for noise2net.plot, which scripts may still import."""

from noise2net import plot

__path__ = list(plot.__path__)
