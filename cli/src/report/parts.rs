//! The tables of the report.

use std::collections::BTreeMap;
use std::fmt::Write;

use amlx::{Part, Role};

use crate::text::{grouped, markup, readable, size};

/// Laying out thousands of rows takes seconds, so the rest wait to be searched or asked for.
const ROWS_SHOWN: usize = 50;

pub(super) fn table(parts: &[Part]) -> String {
    let mut html = format!(
        r#"<div class="toolbar screen-only" hidden><label>Search <input type="search" placeholder="Name, role or type"></label></div>
<div class="scroll"><table data-rows-shown="{ROWS_SHOWN}"><thead><tr>"#
    );
    for (heading, attributes) in [
        ("Name", r#" aria-sort="ascending""#),
        ("Role", ""),
        ("Content type", ""),
        ("Size", r#" class="number""#),
    ] {
        _ = write!(
            html,
            r#"<th scope="col"{attributes}><button type="button">{heading}</button></th>"#
        );
    }
    html.push_str("</tr></thead><tbody>\n");
    for (index, part) in parts.iter().enumerate() {
        let (name, content_type) = (
            markup(&readable(part.name().item_name())),
            markup(part.content_type().map_or("none", |known| known.as_str())),
        );
        let hidden = if index < ROWS_SHOWN { "" } else { " hidden" };
        _ = write!(
            html,
            r#"<tr{hidden}><td>{name}</td><td>{}</td><td>{content_type}</td>"#,
            part.role()
        );
        _ = writeln!(
            html,
            r#"<td class="number" data-value="{}">{}</td></tr>"#,
            part.size(),
            size(part.size())
        );
    }
    html + r#"</tbody></table></div>
<p class="hint"><span role="status"></span> <button type="button" class="show-more screen-only" hidden>Show more</button></p>"#
}

pub(super) fn sizes(parts: &[Part]) -> String {
    let mut by_role: BTreeMap<Role, (u64, u64)> = BTreeMap::new();
    for part in parts {
        let (count, bytes) = by_role.entry(part.role()).or_default();
        (*count, *bytes) = (*count + 1, *bytes + part.size());
    }
    let largest = by_role.values().map(|&(_, bytes)| bytes).max().unwrap_or(0).max(1);
    let row = |(role, &(count, bytes)): (&Role, &(u64, u64))| {
        let bar = format!(
            r#"<div class="bar {role}" style="width:{:.1}%"></div>"#,
            100.0 * bytes as f64 / largest as f64
        );
        format!(
            r#"<tr><td>{role}</td><td class="number">{}</td><td class="number">{}</td><td class="share">{bar}</td></tr>"#,
            grouped(count),
            size(bytes)
        )
    };
    let headings = r#"<th scope="col">Role</th><th scope="col" class="number">Parts</th><th scope="col" class="number">Size</th><td></td>"#;
    format!(
        "<table><thead><tr>{headings}</tr></thead><tbody>{}</tbody></table>",
        by_role.iter().map(row).collect::<String>()
    )
}

pub(super) fn tools(parts: &[Part]) -> String {
    let mut groups: BTreeMap<(&str, &str, &str), Vec<&Part>> = BTreeMap::new();
    for part in parts {
        let (format, unnamed) = match part.role() {
            Role::Root | Role::Library => ("CAEX", "not named"),
            Role::Collada => ("COLLADA", "–"),
            Role::Plcopen => ("PLCopen XML", "–"),
            _ => continue,
        };
        groups
            .entry((
                format,
                part.version().unwrap_or("unknown"),
                part.source_tool().unwrap_or(unnamed),
            ))
            .or_default()
            .push(part);
    }
    let row = |((format, version, tool), parts): (&(&str, &str, &str), &Vec<&Part>)| {
        let more = if parts.len() > 1 {
            format!(" and {} more", grouped(parts.len() as u64 - 1))
        } else {
            String::new()
        };
        format!(
            "<tr><td>{format}</td><td>{}</td><td>{}</td><td>{}{more}</td></tr>",
            markup(version),
            markup(tool),
            markup(&readable(parts[0].name().item_name()))
        )
    };
    let headings: String = ["Format", "Version", "Written by", "Files"]
        .iter()
        .map(|heading| format!("<th scope=\"col\">{heading}</th>"))
        .collect();
    format!(
        "<div class=\"scroll\"><table><thead><tr>{headings}</tr></thead><tbody>{}</tbody></table></div>",
        groups.iter().map(row).collect::<String>()
    )
}
