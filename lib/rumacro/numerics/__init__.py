"""Numerical methods that know no paper."""

__all__: list[str] = []
