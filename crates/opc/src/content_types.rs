//! Reads and writes `[Content_Types].xml` (ISO/IEC 29500-2, 7.2.3).

use std::collections::BTreeMap;
use std::fmt::Write;

use amlx_text::quoted;
use amlx_xml::{Attribute, Event, Reader, XmlResult, escape};

use crate::identifiers::{CONTENT_TYPES_NAMESPACE, PACKAGE_TYPE_PREFIX};
use crate::package_xml::{DECLARATION, PackageXml};
use crate::uri::resolve_path;
use crate::{MediaType, PartName, name, rules};

/// The entries of `[Content_Types].xml`. The value `None` stands for an invalid media type.
#[derive(Debug, Clone, Default)]
pub(crate) struct ContentTypes {
    /// The `Default` entries by extension, in the spelling of [`extension_key`].
    pub defaults: BTreeMap<String, Option<MediaType>>,
    /// The `Override` entries by part name.
    pub overrides: BTreeMap<PartName, Option<MediaType>>,
    /// Whether the item exists and could be read to its end.
    pub is_complete: bool,
}

/// Returns an extension in the form that is compared: escaped and in lower case.
pub(crate) fn extension_key(extension: &str) -> String {
    name::escape(extension, true).to_ascii_lowercase()
}

/// Whether a `Default` may have this extension.
pub(crate) fn is_extension(text: &str) -> bool {
    !text.contains(['.', ';', '/'])
        && name::fault(&compact_str::format_compact!("/{text}")).is_none()
}

impl ContentTypes {
    /// Returns the entry that covers a part (M2.9).
    pub fn entry(&self, name: &PartName) -> Option<&Option<MediaType>> {
        self.overrides
            .get(name)
            .or_else(|| self.defaults.get(&name.extension()?.to_ascii_lowercase()))
    }

    /// Returns the content type of a part, if the part has a valid one.
    pub fn of(&self, name: &PartName) -> Option<&MediaType> {
        self.entry(name)?.as_ref()
    }

    /// Reads the root element, at whose start tag `reader` stands.
    pub fn read(&mut self, xml: &mut PackageXml, reader: &mut Reader) -> XmlResult<()> {
        xml.expect_root(reader, CONTENT_TYPES_NAMESPACE, "Types");
        xml.reject_attributes(reader, |_| false);
        let root = reader.position();
        let namespace = reader.namespace().to_owned();
        while reader.depth() > 0 {
            let event = reader.advance()?;
            xml.reject_text(reader, root);
            if event != Event::Start {
                continue;
            }
            if reader.depth() > 2 || reader.namespace() != namespace {
                xml.reject_element(reader)?;
                continue;
            }
            match reader.local_name() {
                "Default" => self.read_entry(xml, reader, "Extension"),
                "Override" => self.read_entry(xml, reader, "PartName"),
                _ => xml.reject_element(reader)?,
            }
        }
        Ok(())
    }

    /// Reads a `Default` or an `Override`. `key_name` is the attribute that says what the entry
    /// covers.
    fn read_entry(&mut self, xml: &mut PackageXml, reader: &Reader, key_name: &str) {
        xml.reject_attributes(reader, |attribute| {
            [key_name, "ContentType"].contains(&attribute.name())
        });
        let Some((key, written_type)) =
            reader.attribute(key_name).zip(reader.attribute("ContentType"))
        else {
            let message =
                format!("`{}` needs both `{key_name}` and `ContentType`", reader.local_name());
            return xml.report_schema(reader.position(), message);
        };
        let position = key.position();
        let key = key.value();
        let media_type = read_media_type(xml, written_type);
        let is_valid;
        let is_repeat;
        if key_name == "Extension" {
            let extension = extension_key(key.trim_start_matches('.'));
            is_valid = is_extension(&key);
            is_repeat = insert_first(&mut self.defaults, extension, media_type);
        } else {
            let name = resolve_path("/", &key).name;
            is_valid = name::fault(&key).is_none();
            is_repeat =
                name.is_some_and(|name| insert_first(&mut self.overrides, name, media_type));
        }
        if !is_valid {
            xml.report_schema(position, format!("{} is not a valid `{key_name}`", quoted(&key)));
        } else if is_repeat {
            xml.report(
                rules::DUPLICATE_CONTENT_TYPE,
                position,
                format!("{} has a content type already", quoted(&key)),
            );
        }
    }

    pub fn to_xml(&self) -> String {
        let mut xml = format!("{DECLARATION}<Types xmlns=\"{CONTENT_TYPES_NAMESPACE}\">\n");
        let mut write_entry = |start: &str, key: &str, entry: &Option<MediaType>| {
            if let Some(media_type) = entry {
                let key = escape(key);
                let media_type = escape(media_type.as_str());
                _ = writeln!(xml, "<{start}=\"{key}\" ContentType=\"{media_type}\"/>");
            }
        };
        for (extension, entry) in &self.defaults {
            write_entry("Default Extension", extension, entry);
        }
        for (name, entry) in &self.overrides {
            write_entry("Override PartName", name.as_str(), entry);
        }
        xml + "</Types>\n"
    }
}

/// Reads a `ContentType` attribute. Reports an invalid value, and returns the type that is meant
/// if that is clear.
fn read_media_type(xml: &mut PackageXml, attribute: Attribute) -> Option<MediaType> {
    let written = attribute.value();
    let Ok(media_type) = MediaType::new(&written) else {
        let message = format!("{} is not a valid media type", quoted(&written));
        xml.report(rules::INVALID_MEDIA_TYPE, attribute.position(), message);
        return MediaType::new(written.trim()).ok();
    };
    if written.starts_with(PACKAGE_TYPE_PREFIX) && media_type.essence() != media_type.as_str() {
        let message = format!("{} takes no parameters", quoted(media_type.essence()));
        xml.report(rules::INVALID_MEDIA_TYPE, attribute.position(), message);
        return MediaType::new(media_type.essence()).ok();
    }
    Some(media_type)
}

/// Inserts an entry, unless the map has one for the key. Returns whether the key is a repeat.
fn insert_first<K: Ord, V>(map: &mut BTreeMap<K, V>, key: K, value: V) -> bool {
    let count = map.len();
    map.entry(key).or_insert(value);
    map.len() == count
}
