"""Cost models, and their errors on data that they have not seen."""
