//! A solution as one HTML file that works offline. The page's own files are in `page/`, and `page/data.js` describes
//! the data that this module puts into it.

mod matrix;
mod page;
mod spot;
mod tree;

pub(crate) use page::Page;
