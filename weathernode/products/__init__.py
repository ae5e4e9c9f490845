"""A file to Products. Each parser returns what it understood and notes its problems."""
