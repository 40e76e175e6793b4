"""Pure functions on arrays: heat balance, breaker wear, the per-unit grid and shift factors."""
