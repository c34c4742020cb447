"""Expression data from files and objects, as people have them."""

from lagnet_widgets.io.reading.reader import Preview, preview, read_expression

__all__ = ["Preview", "preview", "read_expression"]
