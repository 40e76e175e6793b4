"""Makes the linear model's schedule hold under the true power flow and heat balance. See `schedule.py`."""
