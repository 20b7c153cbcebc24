"""The address of a part of Network."""

from dagpen.ui.frame.addresses import forward

forward("One variable")
