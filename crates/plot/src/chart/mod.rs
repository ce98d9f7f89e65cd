//! Charts with axes, in any format: the general [`Chart`] and those made from it.

mod axes;
mod backend;
mod layout;
mod legend;
mod model;
mod panel;
mod residuals;
pub(crate) mod scale;
pub(crate) mod spectrum;
mod spread;
pub(crate) mod style;

pub use model::{Axis, Chart, Panel, Series};
pub use residuals::{History, Residuals};
pub use spectrum::{spectrum, spectrum_with};
pub use spread::{Sample, Spread};
