"""One structure under several loads: a row for each, and the worst in full."""
