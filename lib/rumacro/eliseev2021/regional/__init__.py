"""The regional block: equation (81) estimated on 80 regions (section 2.1 and Appendices D to F)."""

__all__: list[str] = []
