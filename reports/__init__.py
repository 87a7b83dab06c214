"""Tables, charts, HTML and Excel out."""
