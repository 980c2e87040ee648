"""The first valid layout: proofs that there is none, packing and repair."""
