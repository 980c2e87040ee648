"""The best layout where relocations are limited, or must pay for themselves."""
