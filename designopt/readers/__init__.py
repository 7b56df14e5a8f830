"""Reading the files that users write and save: documents, tables, tank lists and flow records."""
