"""The formats other than workbooks. Each gives a header, and pieces of rows."""
