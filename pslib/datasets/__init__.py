"""Instances by name: those that ship with pslib, and public benchmarks fetched on request."""

from pslib.datasets.catalogue import bundled, data_folder, load, optimum, public, public_folder
from pslib.datasets.download import fetch

__all__ = ["bundled", "data_folder", "fetch", "load", "optimum", "public", "public_folder"]
