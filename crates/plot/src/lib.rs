//! Pictures, animations and the interactive report of barbell.
