"""Bootstrap schemes, and the p-values that their resamples give."""
