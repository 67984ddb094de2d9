"""Statements in CSV or a workbook. Each `.toml` file here describes one broker's."""
