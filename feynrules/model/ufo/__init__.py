"""Models in the Universal FeynRules Output format. A folder's files are read as data; none of its code is run."""

from feynrules.model.ufo.location import ufo_folder
from feynrules.model.ufo.reader import read_ufo

__all__ = ["read_ufo", "ufo_folder"]
