"""Ruin and recreate, which chooses the machines to relocate when relocations are limited or charged for."""
