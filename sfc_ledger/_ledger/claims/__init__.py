"""Who owes whom: positions and their terms, banks and clearing, and what is shared out over claims."""
