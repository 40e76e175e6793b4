"""What the Compare, Network and Lessons pages share with each other and with `scuc compare`."""
