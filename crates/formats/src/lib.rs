//! Text decoding, Matrix Market and NumPy files for barbell.
