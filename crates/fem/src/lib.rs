//! Finite element stiffness and mass pencils of the Laplacian for barbell.
