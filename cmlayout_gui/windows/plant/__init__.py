"""Editing what the plant consists of: its tree, properties, tables and library."""
