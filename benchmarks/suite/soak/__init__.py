"""Mixed traffic and injected faults, with every response checked against its request."""
