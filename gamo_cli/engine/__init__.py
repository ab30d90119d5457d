"""What algorithms are made of: genomes, operators, costs and the record of a search."""
