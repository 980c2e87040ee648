"""Forms, tables and messages that the features share."""
