"""What a figure of curves shows, apart from how it is drawn. Nothing here imports matplotlib.

`svg.to_svg` draws a chart for the report in milliseconds, and `canvas.Panel.draw` draws it with matplotlib.
"""
