"""The rules that make the bundled cases `five-bus`, `rts-24` and `ieee-118`."""
