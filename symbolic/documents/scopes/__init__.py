"""What a document has laid down, how long it lasts, and how a link may rest on it."""
