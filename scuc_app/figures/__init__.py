"""Plotly figures of studies and results. Nothing here needs a running dashboard."""
