"""The settings dialog and the first-run set-up."""
