//! A barbell as a domain.

use super::{Domain, Lobes, Sizing};
use crate::Parameter;
use crate::fem::Equation;
use crate::mesh::{Barbell, Error, Hierarchy, Layout, Meshing};
use crate::table::{counted, shortest};
use std::sync::Arc;

/// Puts the four-lobe barbell near the paper's 11,549 unknowns.
const UNKNOWNS_PER_LOBE: usize = 2900;

impl Domain for Barbell {
    fn title(&self) -> String {
        match (self.lobes, self.layout) {
            (1, _) => "Disc".into(),
            (2, _) => "Barbell with 2 lobes".into(),
            (lobes, Layout::Chain) => format!("Chain of {lobes} lobes"),
            (lobes, _) => format!("Ring of {lobes} lobes"),
        }
    }

    fn geometry(&self) -> String {
        let mut words = format!("{} of radius {}", counted(self.lobes, "lobe"), shortest(self.radius));
        if self.lobes > 1 {
            words += &format!(", necks {} wide and {} long", shortest(self.neck_width), shortest(self.neck_length));
        }
        if self.imbalance != 0.0 {
            words += &format!(", imbalance {}", shortest(self.imbalance));
        }
        words
    }

    fn sizing(&self) -> Sizing {
        Sizing::Unknowns { default: UNKNOWNS_PER_LOBE.saturating_mul(self.lobes) }
    }

    fn hierarchy(&self, mut meshing: Meshing, _: usize, equation: &Equation) -> Result<Hierarchy, Error> {
        let mut barbell = self.clone();
        barbell.symmetric = meshing.symmetric;
        meshing.dividers = equation.borders(self.bounds());
        barbell.mesh_with(&meshing)
    }

    fn check(&self) -> Result<(), Error> {
        self.validate()
    }

    fn lobes(&self) -> Option<Lobes> {
        // The end lobes of a long chain are out of tune with the inner ones, and would keep their wave.
        let is_long_chain = self.layout == Layout::Chain && self.lobes > 3;
        Some(Lobes { count: self.lobes, start: *self.lobe_centres().get(usize::from(is_long_chain))? })
    }

    fn with(&self, parameter: Parameter, value: f64) -> Option<Arc<dyn Domain>> {
        let mut barbell = self.clone();
        match parameter {
            Parameter::Lobes => barbell.lobes = value as usize,
            Parameter::Radius => barbell.radius = value,
            Parameter::NeckLength => barbell.neck_length = value,
            Parameter::NeckWidth => barbell.neck_width = value,
            Parameter::Imbalance => barbell.imbalance = value,
            _ => return None,
        }
        Some(Arc::new(barbell))
    }
}
