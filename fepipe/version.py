"""The release number, which every saved result carries."""

__version__ = "0.1.0"
