//! Puts the page's files and its data together.

use serde_json::Value;

macro_rules! page_file {
    ($name:literal) => {
        include_str!(concat!("../../page/", $name))
    };
}

/// Modules, each after those that it imports. They share one scope in the page.
const SCRIPTS: [&str; 19] = [
    page_file!("data.js"),
    page_file!("place.js"),
    page_file!("parts.js"),
    page_file!("summary.js"),
    page_file!("board.js"),
    page_file!("search.js"),
    page_file!("infosets.js"),
    page_file!("tree.js"),
    page_file!("matrix.js"),
    page_file!("hands.js"),
    page_file!("poker.js"),
    page_file!("kinds.js"),
    page_file!("suits.js"),
    page_file!("grid.js"),
    page_file!("deck.js"),
    page_file!("decision.js"),
    page_file!("spot.js"),
    page_file!("report.js"),
    page_file!("main.js"),
];
const STYLES: [&str; 5] = [
    page_file!("page.css"),
    page_file!("tree.css"),
    page_file!("spot.css"),
    page_file!("decision.css"),
    page_file!("report.css"),
];

/// Only a page that is served may ask for anything, and only of its own server.
pub(crate) fn html(data: &Value) -> String {
    let script = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
    let filled = |line: &str| match line.trim() {
        "<!-- style -->" => format!("<style>\n{}</style>\n", STYLES.concat()),
        "<!-- script -->" => {
            format!("<script type=\"module\">\n{}\n</script>\n", Vec::from_iter(script.clone()).join("\n"))
        }
        // In JSON a `<` can only be within a string, where it could end the element.
        "<!-- data -->" => {
            format!(
                "<script id=\"data\" type=\"application/json\">{}</script>\n",
                data.to_string().replace('<', "\\u003c")
            )
        }
        _ if data["isServed"] == true => line.replace("connect-src 'none'", "connect-src 'self'") + "\n",
        _ => format!("{line}\n"),
    };
    page_file!("page.html").lines().map(filled).collect()
}
