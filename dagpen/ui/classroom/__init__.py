"""Serving a class: who is let in, and how much each visitor may take."""
