"""Find the tables in a sheet, and what each column means."""
