//! The solver through its public interface. The tests are one program, so that they are linked once.

mod amg;
mod clusters;
mod common;
mod control;
mod hard_cases;
mod hermitian;
mod properties;
mod rounding;
mod routes;
mod strategy;
mod theory;
mod windows;
