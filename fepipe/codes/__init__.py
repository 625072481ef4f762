"""One pure function per equation; one module per standard and edition."""
