"""Interactive Brokers' Flex XML."""
