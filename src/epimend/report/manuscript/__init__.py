"""What a paper needs from a result: its methods, and the works to cite."""
