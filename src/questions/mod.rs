//! Diagnosis and opacity, as formulas.
