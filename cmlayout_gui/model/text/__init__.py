"""Numbers, lengths, routes and faults as people read and type them."""
