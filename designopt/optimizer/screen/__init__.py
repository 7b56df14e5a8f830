"""Finds the designs on one stage's grid that meet its own rules and targets. It never picks among them."""
