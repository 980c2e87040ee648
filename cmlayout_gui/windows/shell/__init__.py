"""The main window, and what starts it. Only this folder knows the window."""
