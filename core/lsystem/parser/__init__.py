"""From the files of a model to its syntax tree and its view."""
