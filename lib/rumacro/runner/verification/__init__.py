"""`rumacro verify`: whether a run reproduces the committed results."""
