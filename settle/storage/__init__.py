"""Keeping things on disk: one lock, writes that are whole or nothing, and hashed records."""
