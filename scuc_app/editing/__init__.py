"""Changes to a study as people make them in the dashboard. Nothing here needs Dash."""
