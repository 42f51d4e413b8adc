"""From the text of a config to checked cells."""
