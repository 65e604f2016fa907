//! The tables of the HTML report: parts, sizes by role, and source tools.

use std::borrow::Cow;
use std::collections::BTreeMap;

use amlx::{Part, Role};

use crate::text::{grouped, readable, safe, size};

pub(super) struct PartRow<'a> {
    pub escaped_name: &'a str,
    pub name: String,
    pub role: Role,
    pub content_type: Cow<'a, str>,
    pub bytes: u64,
    pub size: String,
}

pub(super) struct SizeRow {
    pub role: Role,
    pub parts: String,
    pub size: String,
    /// The size in percent of the size of the largest role.
    pub share: String,
}

pub(super) struct ToolRow {
    pub format: &'static str,
    pub version: String,
    pub tool: String,
    pub files: String,
}

fn path(part: &Part) -> String {
    safe(&readable(part.name().item_name())).into_owned()
}

/// Makes one row for each part.
pub(super) fn rows(parts: &[Part]) -> Vec<PartRow<'_>> {
    let mut rows = Vec::new();
    for part in parts {
        let content_type =
            safe(part.content_type().map_or("none", |media_type| media_type.as_str()));
        rows.push(PartRow {
            escaped_name: part.name().as_str(),
            name: path(part),
            role: part.role(),
            content_type,
            bytes: part.size(),
            size: size(part.size()),
        });
    }
    rows
}

/// Makes one row for each role, with the number and the size of its parts.
pub(super) fn sizes(parts: &[Part]) -> Vec<SizeRow> {
    let mut by_role: BTreeMap<Role, (u64, u64)> = BTreeMap::new();
    for part in parts {
        let (count, bytes) = by_role.entry(part.role()).or_default();
        *count += 1;
        *bytes += part.size();
    }
    let largest = by_role.values().map(|&(_, bytes)| bytes).max().unwrap_or(0).max(1);

    let mut rows = Vec::new();
    for (role, (count, bytes)) in by_role {
        let share = format!("{:.1}", 100.0 * bytes as f64 / largest as f64);
        rows.push(SizeRow { role, parts: grouped(count), size: size(bytes), share });
    }
    rows
}

/// Makes one row for each combination of format, version and tool.
pub(super) fn tools(parts: &[Part]) -> Vec<ToolRow> {
    let mut groups: BTreeMap<(&str, &str, &str), Vec<&Part>> = BTreeMap::new();
    for part in parts {
        let (format, unnamed) = match part.role() {
            Role::Root | Role::Library => ("CAEX", "not named"),
            Role::Collada => ("COLLADA", "–"),
            Role::Plcopen => ("PLCopen XML", "–"),
            _ => continue,
        };
        let key =
            (format, part.version().unwrap_or("unknown"), part.source_tool().unwrap_or(unnamed));
        groups.entry(key).or_default().push(part);
    }

    let mut rows = Vec::new();
    for ((format, version, tool), parts) in groups {
        let mut files = path(parts[0]);
        if parts.len() > 1 {
            files += &format!(" and {} more", grouped(parts.len() as u64 - 1));
        }
        rows.push(ToolRow {
            format,
            version: safe(version).into(),
            tool: safe(tool).into(),
            files,
        });
    }
    rows
}
