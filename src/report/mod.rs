//! Results as text, JSON and HTML.

mod html;
mod json;
mod text;
mod wording;

pub use text::TextStyle;
