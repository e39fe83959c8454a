"""Runs the notebooks: checks a request, executes it with papermill and publishes the results."""

__all__: list[str] = []
