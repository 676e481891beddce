//! Gambit's workbooks, which are XML around the text of an `.efg` or an `.nfg` file.

use crate::error::{Result, bail};
use crate::formats::place::fault;

const ELEMENTS: [&str; 2] = ["efgfile", "nfgfile"];

pub(crate) fn is_workbook(head: &str) -> bool {
    head.starts_with('<')
        && (head.contains("<gambit:document") || ELEMENTS.iter().any(|name| head.contains(&format!("<{name}"))))
}

/// The game's text, on the lines that it has in the workbook.
pub(crate) fn game_in(workbook: &str) -> Result<String> {
    let found = ELEMENTS.iter().find_map(|name| Some((name, workbook.find(&format!("<{name}>"))?)));
    let Some((name, tag)) = found else { bail!(Malformed, "the Gambit workbook has no efgfile or nfgfile element") };
    let start = tag + name.len() + 2;
    let Some((content, _)) = workbook[start..].split_once(&format!("</{name}>")) else {
        return Err(fault(workbook, tag..start, format_args!("the {name} element is never closed")));
    };
    let lines_before = "\n".repeat(workbook[..start].matches('\n').count());
    Ok(lines_before
        + &match content.split_once("<![CDATA[") {
            Some((before, raw)) => [before, raw.rsplit_once("]]>").map_or(raw, |(raw, _)| raw)].concat().into(),
            // Some versions of Gambit escape nothing.
            None => quick_xml::escape::unescape(content).unwrap_or(content.into()),
        })
}
