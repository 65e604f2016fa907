//! What the viewer shows of one object, and of one part.

use std::collections::HashSet;
use std::io::{self, Read, Write};

use amlx::{ClassRef, Error, Link, Object, ObjectFile, Result};
use amlx_report::plant::{file_remark, file_status};
use amlx_report::text::safe;
use amlx_text::mask_passwords;
use serde_json::{Value, json};

use crate::host::output;
use crate::session::Session;

/// Describes the object of a row. This is `Details` in `page/types.d.ts`.
pub fn details(session: &Session, row: usize) -> Result<Value> {
    let plant = session.project.plant()?;
    let Some(object) = session.objects.get(row).and_then(|&key| plant.by_key(key)) else {
        return Err(Error::Usage(format!("the tree has no row {row}")));
    };
    let class = |class: ClassRef| mention(session, class.path(), class.object());
    let mut paths = HashSet::new();
    let files = object.files().filter(|file| paths.insert(file.path()));
    Ok(json!({
        "path": safe(&object.path()),
        "document": safe(&object.part().to_path()),
        "description": object.description().map(shown),
        "class": object.class().map(class),
        "master": object.master().map(|master| mention(session, &master.path(), Some(master))),
        "unknownClasses": object.unknown_classes().iter().map(|path| safe(path)).collect::<Value>(),
        "roles": object.roles().map(class).collect::<Value>(),
        "attributes": attributes(object)?,
        "interfaces": interfaces(session, object)?,
        "links": links(session, object),
        "files": files.map(file).collect::<Value>(),
    }))
}

/// Writes the first bytes of a part.
pub fn preview(session: &Session, name: &str, most_bytes: u64) -> Result<Value> {
    let mut output = output();
    io::copy(&mut session.project.read(name)?.take(most_bytes), &mut output)?;
    output.flush()?;
    Ok(json!({ "size": session.project.part(name).map(|part| part.size()) }))
}

/// Makes a value safe to show, and keeps its lines.
fn shown(text: &str) -> String {
    let masked = mask_passwords(text.to_owned());
    masked.lines().map(safe).collect::<Vec<_>>().join("\n")
}

/// Names another object, with the nearest row of the tree at or above it.
fn mention(session: &Session, text: &str, object: Option<Object>) -> Value {
    let mut line = std::iter::successors(object, |below| below.parent());
    json!({ "text": safe(text), "row": line.find_map(|above| session.rows.get(&above.key())) })
}

fn attributes(object: Object) -> Result<Value> {
    let row = |nested: amlx::NestedAttribute| {
        let attribute = nested.attribute;
        json!({
            "name": safe(attribute.name()),
            "depth": nested.depth,
            "value": attribute.value_or_default().map(shown),
            "unit": attribute.unit().map(safe),
            "isDefault": attribute.value().is_none() && attribute.default_value().is_some(),
            "from": attribute.value_inherited_from().map(Object::name).or(nested.role.map(|_| "its role requirements")).map(safe),
            "description": attribute.description().map(shown),
        })
    };
    Ok(object.all_attributes()?.into_iter().map(row).collect())
}

/// Lists the interfaces, each before those within it.
fn interfaces(session: &Session, object: Object) -> Result<Value> {
    let mut pending: Vec<(Object, String)> =
        object.interfaces().map(|top| (top, top.name().to_owned())).collect();
    pending.reverse();
    let mut rows = Vec::new();
    while let Some((interface, name)) = pending.pop() {
        let first_inner = pending.len();
        let inner = interface.interfaces().filter(|inner| inner.parent() == Some(interface));
        pending.extend(inner.map(|inner| (inner, format!("{name}/{}", inner.name()))));
        pending[first_inner..].reverse();
        rows.push(json!({
            "name": safe(&name),
            "class": interface.class().map(|class| mention(session, class.name(), class.object())),
            "attributes": attributes(interface)?,
        }));
    }
    Ok(rows.into())
}

fn links(session: &Session, object: Object) -> Value {
    let row = |link: Link| {
        let sides = link.sides().map(|side| mention(session, &side.path(), side.owner()));
        json!({ "name": safe(link.name()), "sides": sides })
    };
    object.links().map(row).collect()
}

fn file(file: &ObjectFile) -> Value {
    json!({
        "path": shown(&file.path()),
        "part": file.part().map(|name| name.as_str()),
        "status": file_status(file).name(),
        "remark": safe(&file_remark(file)),
    })
}
