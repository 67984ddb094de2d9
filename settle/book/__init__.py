"""The model: holders, kinds of trade and of cash, tables and records. No input or output."""
