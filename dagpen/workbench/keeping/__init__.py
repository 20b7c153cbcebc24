"""Undo, and work kept on disk."""
