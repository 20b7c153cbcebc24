"""The entry point that the first release installed. Commands installed then still import it."""

from dagpen.commands.main import main

__all__ = ["main"]
