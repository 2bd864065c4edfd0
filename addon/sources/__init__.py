"""Where the plant of an object comes from, and how it is made again."""
