//! `[Content_Types].xml` (ISO/IEC 29500-2, 7.2.3).

use std::collections::BTreeMap;
use std::fmt::Write;

use amlx_text::quoted;
use amlx_xml::{Event, Reader, XmlResult, escape};

use crate::identifiers::{CONTENT_TYPES_NAMESPACE, PACKAGE_TYPE_PREFIX};
use crate::package_xml::{DECLARATION, PackageXml};
use crate::uri::resolve_path;
use crate::{MediaType, PartName, name, rules};

#[derive(Debug, Clone, Default)]
pub(crate) struct ContentTypes {
    /// By extension, in the spelling of [`extension_key`]. `None` stands for an invalid media type.
    pub defaults: BTreeMap<String, Option<MediaType>>,
    pub overrides: BTreeMap<PartName, Option<MediaType>>,
    /// Whether the item is there and could be read to its end.
    pub is_complete: bool,
}

pub(crate) fn extension_key(extension: &str) -> String {
    name::escape(extension, true).to_ascii_lowercase()
}

/// Whether a `Default` may have this extension.
pub(crate) fn is_extension(text: &str) -> bool {
    !text.contains(['.', ';', '/'])
        && name::fault(&compact_str::format_compact!("/{text}")).is_none()
}

impl ContentTypes {
    /// The entry that covers a part (M2.9).
    pub fn entry(&self, name: &PartName) -> Option<&Option<MediaType>> {
        self.overrides
            .get(name)
            .or_else(|| self.defaults.get(&name.extension()?.to_ascii_lowercase()))
    }

    pub fn of(&self, name: &PartName) -> Option<&MediaType> {
        self.entry(name)?.as_ref()
    }

    pub fn read(&mut self, xml: &mut PackageXml, reader: &mut Reader) -> XmlResult<()> {
        xml.expect_root(reader, CONTENT_TYPES_NAMESPACE, "Types");
        xml.reject_attributes(reader, |_| false);
        let (root, namespace) = (reader.position(), reader.namespace().to_owned());
        while reader.depth() > 0 {
            let event = reader.advance()?;
            xml.reject_text(reader, root);
            if event != Event::Start {
                continue;
            }
            match reader.local_name() {
                _ if reader.depth() > 2 || reader.namespace() != namespace => {
                    xml.reject_element(reader)?
                }
                "Default" => self.read_entry(xml, reader, "Extension"),
                "Override" => self.read_entry(xml, reader, "PartName"),
                _ => xml.reject_element(reader)?,
            }
        }
        Ok(())
    }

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
        let (position, key) = (key.position(), key.value());
        let media_type = match MediaType::new(&written_type.value()) {
            Ok(valid)
                if valid.as_str().starts_with(PACKAGE_TYPE_PREFIX)
                    && valid.essence() != valid.as_str() =>
            {
                let message = format!("{} takes no parameters", quoted(valid.essence()));
                xml.report(rules::INVALID_MEDIA_TYPE, written_type.position(), message);
                MediaType::new(valid.essence()).ok()
            }
            Ok(valid) => Some(valid),
            Err(_) => {
                let message =
                    format!("{} is not a valid media type", quoted(&written_type.value()));
                xml.report(rules::INVALID_MEDIA_TYPE, written_type.position(), message);
                MediaType::new(written_type.value().trim()).ok()
            }
        };
        let (is_valid, is_repeat) = match key_name {
            "Extension" => {
                let extension = extension_key(key.trim_start_matches('.'));
                (is_extension(&key), insert_first(&mut self.defaults, extension, media_type))
            }
            _ => {
                let name = resolve_path("/", &key).name;
                (
                    name::fault(&key).is_none(),
                    name.is_some_and(|name| insert_first(&mut self.overrides, name, media_type)),
                )
            }
        };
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
        let defaults = self
            .defaults
            .iter()
            .map(|(extension, entry)| ("Default Extension", extension.as_str(), entry));
        let overrides =
            self.overrides.iter().map(|(name, entry)| ("Override PartName", name.as_str(), entry));
        for (start, key, entry) in defaults.chain(overrides) {
            if let Some(media_type) = entry {
                _ = writeln!(
                    xml,
                    "<{start}=\"{}\" ContentType=\"{}\"/>",
                    escape(key),
                    escape(media_type.as_str())
                );
            }
        }
        xml + "</Types>\n"
    }
}

/// Keeps the first entry for a key. True if this one is a repeat.
fn insert_first<K: Ord, V>(map: &mut BTreeMap<K, V>, key: K, value: V) -> bool {
    let count = map.len();
    map.entry(key).or_insert(value);
    map.len() == count
}
