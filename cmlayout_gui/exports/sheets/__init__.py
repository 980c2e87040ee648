"""A plan with its legend, as a picture or on paper at a true scale."""
