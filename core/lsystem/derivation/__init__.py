"""From a syntax tree to tables and instructions, and from those to strings."""
