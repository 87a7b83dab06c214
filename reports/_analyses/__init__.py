"""The questions that a report asks of a design. Each answers with blocks of content, or with none if it is moot."""
