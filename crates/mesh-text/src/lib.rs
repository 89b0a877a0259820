//! Text input and output for mesh formats: encodings, positions and fast numbers.
