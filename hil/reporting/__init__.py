"""One run record, rendered for the terminal, HTML and JUnit."""
