"""What a term is made of, as frozen data that knows no syntax and no solver."""
