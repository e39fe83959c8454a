"""The executed notebooks as pages that work from disk, with no kernel, server or network."""

__all__: list[str] = []
