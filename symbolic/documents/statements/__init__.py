"""From formulas to statements: their sides, their names, and what the words around them say."""
