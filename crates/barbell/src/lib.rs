//! The lowest vibration modes of a 2D shape, and how an eigensolver finds them.
