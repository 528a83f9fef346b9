//! Times and sizes as people type them.

use std::time::Duration;

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    /// Longer than any run, and short enough to add to a clock.
    const CENTURY: f64 = 3.2e9;
    match text.strip_suffix('s').unwrap_or(text).trim().parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(CENTURY))),
        _ => Err("expected a positive number of seconds, such as 60 or 0.5"),
    }
}

/// Units are powers of 1024, however they are spelt.
pub fn bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 1,
        "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        "T" | "TB" | "TIB" => 4,
        _ => return Err("expected a size in K, M, G or T, such as 512M or 4G"),
    };
    match number.trim().parse::<f64>().map(|number| number * 1024f64.powi(power)) {
        Ok(bytes) if bytes >= 1024.0 * 1024.0 => Ok(bytes as u64),
        _ => Err("expected a size of at least 1M, such as 512M or 4G"),
    }
}
