"""The open project: undo, selection and solver runs. No widgets."""
