//! A coefficient that is known only by its values.

use std::fmt;
use std::sync::Arc;

use barbell_mesh::Point;

type Values = dyn Fn(&[Point]) -> Vec<f64> + Send + Sync;

/// Two are equal only if one is a clone of the other.
#[derive(Clone)]
pub(super) struct Function(pub Arc<Values>);

impl Function {
    /// One value for each point, with NaN for any that the function fails to give.
    pub fn at_all(&self, points: &[Point]) -> Vec<f64> {
        let mut values = self.0(points);
        values.resize(points.len(), f64::NAN);
        values
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Function")
    }
}
