"""Sliders and plots. matplotlib and ipywidgets are imported only when a figure is made."""
