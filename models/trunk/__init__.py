"""A trunk guide that feeds stations through couplers: its budgets of loss, ripple and phase."""
