"""The one set of readers for a cell: a number, a date or a word."""
