//! What moves: iterates turning into modes, and a wave tunnelling between lobes.

mod convergence;
pub(crate) mod film;
mod tunnelling;
mod wave;

pub use convergence::convergence_gif;
pub use film::{Film, Frame, Sampler};
pub use wave::Wave;
