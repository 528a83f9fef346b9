//! The explicit engine.
