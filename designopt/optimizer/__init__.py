"""Chooses new tanks.

`optimize.py` runs the steps: `screen` finds each stage's compliant designs, `model` chooses among them, `placement`
says whether a choice fits the plot, and `explain` gives the reasons. Imports run one way: screen and placement, then
model, then explain.
"""
