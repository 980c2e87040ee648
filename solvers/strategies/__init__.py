"""What to do with an engine. A strategy calls the engine protocol, and knows no kernel."""
