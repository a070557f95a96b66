"""Network to network: resampling, reconstruction, shuffling, synthetic populations."""
