"""The images of `skimage_paths.data`, as layers."""

from typing import Any

from .. import data

Layers = list[tuple[Any, dict[str, Any]]]


def brain_vessels() -> Layers:
    options = {"name": "brain vessels", "scale": (5, 0.994, 0.994), "units": "um"}
    return [(data.brain_vessels(), options)]


def concrete() -> Layers:
    return [(data.concrete(), {"name": "concrete", "rgb": True})]


def dna() -> Layers:
    return [(data.dna(), {"name": "DNA"})]


def fibres() -> Layers:
    return [(data.fibres()[0], {"name": "fibres"})]


def radio_spectrum() -> Layers:
    return [(data.radio_spectrum(), {"name": "radio spectrum"})]


def solar_cells() -> Layers:
    return [(data.solar_cells()[0], {"name": "solar cells"})]
