"""`anneal` for a running plant, in which relocations are limited or charged for."""
