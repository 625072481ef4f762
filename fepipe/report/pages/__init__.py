"""What each command shows, as the sections of a `Document`."""
