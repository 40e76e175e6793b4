"""Network files as studies: MATPOWER, pandapower and PGLib-UC."""
