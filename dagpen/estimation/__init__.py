"""The mathematics: arrays in, arrays out. Variables are positions in the ordering."""
