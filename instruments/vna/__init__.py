"""Vector network analyzers."""
