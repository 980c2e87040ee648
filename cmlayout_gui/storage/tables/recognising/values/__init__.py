"""Tell what a table and its columns are from their values and shape, where the headings do not say."""
