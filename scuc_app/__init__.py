"""The command line, the server and the store around `scuc_core`."""
