"""What the workbook holds: its sheets, and the formulas that make it calculate."""
