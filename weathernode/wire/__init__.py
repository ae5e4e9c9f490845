"""Bytes to files and back. Nothing here touches a socket, a file or a clock."""
