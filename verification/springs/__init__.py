"""fepipe's two foundations for loess, against the stored answers of the three-dimensional continuum."""
