"""The address of a part of Data."""

from dagpen.ui.frame.addresses import forward

forward("Prior knowledge")
