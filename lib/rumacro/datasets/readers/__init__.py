"""Readers of tables as people have them: files -> sheets -> cells -> series or regional tables."""
