//! Turns text into a [`Problem`](crate::Problem).
