"""Each colour has one meaning, in every picture. All read on a light and on a dark page."""

# Beside a known network.
AGREES = "#2b7bd6"  # blue: estimated and known
UNEXPECTED = "#e0483e"  # red: estimated but not known
ABSENT = "#9aa3ad"  # grey: missed, unchanged, or what chance gives
# Signs and levels.
UP = "#d9822b"  # orange: positive, high, rising
DOWN = "#8a5cd0"  # purple: negative, low, falling
# How often, or how surely.
SUPPORT = "#12a06b"  # green
# Measurements, the known network, and whatever else needs no colour.
PLAIN = "#6f7f92"  # slate
# They only tell methods or groups apart, each beside its own dash or marker.
SERIES = ("#d4569e", "#16a6b6", "#a8a21f", "#a86b4c", "#5f7d4f", "#8f8f8f")
