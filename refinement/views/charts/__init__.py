"""Charts with axes, drawn by matplotlib directly. `chart_frame` has what the others share."""
