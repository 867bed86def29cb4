"""Other tools' files: text in any encoding, tables, XML, and the graph formats built on them."""
