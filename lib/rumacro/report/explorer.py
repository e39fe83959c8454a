"""An explorer: sliders, and a model that turns their values into panels.

One description serves the widget in JupyterLab, the static picture and the site.
"""

import os

from rumacro.report.folder import OUTPUT_VARIABLE
from rumacro.report.views import Model, Panel, Slider, View

__all__ = ["Explorer", "Panel", "Slider", "View"]


class Explorer(Model):
    def show(self) -> None:
        """Sliders in JupyterLab; under `rumacro run`, whose output is only viewed, a picture."""
        from rumacro.report import widgets  # the site's workers need neither ipywidgets nor matplotlib

        if os.environ.get(OUTPUT_VARIABLE):
            widgets.show_picture(self)
        else:
            widgets.show_controls(self)
