"""Lays pages out on sides: which go together, how large, which way round, and where."""
