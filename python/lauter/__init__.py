"""What is in this metagenome? FracMinHash sketches, gather and taxonomic profiles, compatible with sourmash.

Start with `sketch` or `load` for sketches, and with `Database` for what is in a sample.
"""

from ._database import Database, Gathered, Profile
from ._native import VERSION as __version__
from ._sketch import Metric, Sketch, compare, load, save, sketch
from ._table import Table
from ._warnings import LauterWarning

__all__ = [
    "Database",
    "Gathered",
    "LauterWarning",
    "Metric",
    "Profile",
    "Sketch",
    "Table",
    "__version__",
    "compare",
    "load",
    "save",
    "sketch",
]
