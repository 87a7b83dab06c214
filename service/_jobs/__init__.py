"""Jobs: kept in SQLite, queued in the server, and carried out in worker processes."""
