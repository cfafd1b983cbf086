"""Draws the results of Piola runs, finished or not."""
