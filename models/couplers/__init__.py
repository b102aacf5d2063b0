"""Couplers: the laws of coupling, free of any network around them."""
