"""The search that every engine shares: its scheduler, its elite pool and its staged multi-start."""
