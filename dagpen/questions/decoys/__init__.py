"""Tests of how many edges are false that need no diagnosis of the cause."""
