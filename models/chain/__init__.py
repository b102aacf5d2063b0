"""A chain of guides and components, solved for waves of several modes in both directions."""
