"""What is kept on disk: settings, secrets, the archive and the journal."""
