"""The address of a part of Learn."""

from dagpen.ui.frame.addresses import forward

forward("Simulation lab")
