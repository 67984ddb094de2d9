"""The language of specs: their sections, dated changes and inheritance."""
