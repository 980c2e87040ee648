"""CAD drawings, in and out."""
