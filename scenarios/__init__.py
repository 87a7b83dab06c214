"""Study files, parts lists and field data in; the bundled examples."""
