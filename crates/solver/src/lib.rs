//! Momentum-accelerated block inverse-free Krylov eigensolvers.
