"""What all decoding engines share, and the native engine."""
