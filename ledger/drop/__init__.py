"""The drop: boxes, their counts, and the slips of house-banked tables."""
