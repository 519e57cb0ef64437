"""CSV and TSV files, and the terms that their cells stand for."""
