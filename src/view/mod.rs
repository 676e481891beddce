//! A solution in a browser: as one HTML file that works offline, or served a decision at a time. The page's own files
//! are in `page/`, and `page/data.js` describes the data that this module gives them.

mod html;
mod matrix;
mod page;
mod server;
mod spot;
mod tree;

pub(crate) use html::html;
pub(crate) use page::Page;
pub(crate) use server::Server;
