//! Results as text, JSON and HTML.

mod html;
mod json;
mod table;
mod text;
mod timeline;
mod wording;

pub use text::TextStyle;
