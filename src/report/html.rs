//! One self-contained page.

use super::TextStyle;
use crate::outcome::Report;

impl Report {
    /// A page with all verdicts and counterexamples that needs no other file and no network.
    pub fn to_html(&self) -> String {
        let text = self.to_text(&TextStyle::default()).replace('&', "&amp;").replace('<', "&lt;");
        format!("<!DOCTYPE html>\n<meta charset=\"utf-8\">\n<title>kmtl report</title>\n<pre>{text}</pre>\n")
    }
}
