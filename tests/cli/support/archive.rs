//! ZIP archives built byte by byte, so that they can be wrong in ways that no library allows.

use std::io::{Cursor, Read, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;

use super::documents::{RELATIONSHIP, caex, rels};

pub const TYPES: &str = "[Content_Types].xml";
pub const RELS: &str = "_rels/.rels";

/// What a header states.
#[derive(Debug, Clone, Default)]
pub struct Header {
    pub name: String,
    /// The bytes of the name, if they are not its UTF-8.
    pub stored_name: Option<Vec<u8>>,
    pub extra: Vec<u8>,
    pub flags: u16,
    pub method: u16,
    pub crc: u32,
    pub compressed_size: u32,
    pub size: u32,
}

#[derive(Debug, Clone)]
pub struct Item {
    pub content: Vec<u8>,
    pub stored: Vec<u8>,
    pub local: Header,
    pub central: Header,
    pub is_listed: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Archive(pub Vec<Item>);

impl Archive {
    /// A container with no finding: `/plant.aml`, which holds `body`, and nothing else.
    pub fn container(body: &str) -> Self {
        let defaults = [
            ("rels", "application/vnd.openxmlformats-package.relationships+xml"),
            ("aml", "model/vnd.automationml+xml"),
            ("dae", "model/vnd.collada+xml"),
            ("plc", "model/vnd.plcopen+xml"),
            ("txt", "text/plain"),
        ];
        let defaults: String = defaults
            .iter()
            .map(|(extension, kind)| {
                format!(r#"<Default Extension="{extension}" ContentType="{kind}"/>"#)
            })
            .collect();
        Self::default()
            .with(TYPES, format!(r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">{defaults}</Types>"#))
            .related("RootDocument", "plant.aml", caex(body))
    }

    /// Reads with the `zip` crate, which verifies each CRC.
    pub fn parse(bytes: &[u8]) -> Self {
        let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
        let read = |index| {
            let (mut file, mut content) = (zip.by_index(index).unwrap(), Vec::new());
            file.read_to_end(&mut content).unwrap();
            let (name, method) = (
                file.name().unwrap().into_owned(),
                if file.compression() == zip::CompressionMethod::Stored { 0 } else { 8 },
            );
            let header = Header {
                name,
                flags: file.flags().as_u16(),
                method,
                crc: file.crc32(),
                compressed_size: file.compressed_size() as u32,
                size: file.size() as u32,
                ..Header::default()
            };
            drop(file);
            let mut stored = Vec::new();
            zip.by_index_raw(index).unwrap().read_to_end(&mut stored).unwrap();
            Item { content, stored, local: header.clone(), central: header, is_listed: true }
        };
        let count = zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len();
        Self((0..count).map(read).collect())
    }

    /// Adds an item, even if the name is taken.
    pub fn with(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let (content, mut encoder) =
            (content.as_ref().to_vec(), DeflateEncoder::new(Vec::new(), Compression::best()));
        encoder.write_all(&content).unwrap();
        let stored = encoder.finish().unwrap();
        let (crc, compressed_size, size) =
            (crc32fast::hash(&content), stored.len() as u32, content.len() as u32);
        let header = Header {
            name: name.to_owned(),
            method: 8,
            crc,
            compressed_size,
            size,
            ..Header::default()
        };
        self.0.push(Item {
            content,
            stored,
            local: header.clone(),
            central: header,
            is_listed: true,
        });
        self
    }

    pub fn without(mut self, name: &str) -> Self {
        self.0.retain(|item| item.central.name != name);
        self
    }

    /// Adds an item, and a package relationship of an AutomationML type to it.
    pub fn related(self, kind: &str, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.with(name, content)
            .relate(RELS, &format!(r#"Type="{RELATIONSHIP}{kind}" Target="/{name}""#))
    }

    /// Adds a relationship with these attributes and a fresh Id.
    pub fn relate(self, item: &str, attributes: &str) -> Self {
        let this = if self.names().contains(&item) { self } else { self.with(item, rels("")) };
        let id = this.text(item).matches("<Relationship ").count() + 1;
        this.replace(
            item,
            "</Relationships>",
            &format!(r#"<Relationship Id="id{id}" {attributes}/></Relationships>"#),
        )
    }

    pub fn typed(self, name: &str, media_type: &str) -> Self {
        self.replace(
            TYPES,
            "</Types>",
            &format!(r#"<Override PartName="/{name}" ContentType="{media_type}"/></Types>"#),
        )
    }

    /// Replaces the first occurrence.
    #[track_caller]
    pub fn replace(self, name: &str, old: &str, new: &str) -> Self {
        let text = self.text(name);
        assert!(text.contains(old), "{name} lacks {old}");
        self.without(name).with(name, text.replacen(old, new, 1))
    }

    pub fn tamper(mut self, name: &str, change: impl FnOnce(&mut Item)) -> Self {
        change(self.0.iter_mut().find(|item| item.central.name == name).unwrap());
        self
    }

    /// Changes both headers alike.
    pub fn restate(self, name: &str, change: impl Fn(&mut Header)) -> Self {
        self.tamper(name, |item| [&mut item.local, &mut item.central].into_iter().for_each(change))
    }

    pub fn rename(self, old: &str, new: &str) -> Self {
        self.restate(old, |header| header.name = new.to_owned())
    }

    /// Splits an item into two interleaved pieces.
    pub fn split(self, name: &str) -> Self {
        let content = self.item(name).content.clone();
        let (first, last) = content.split_at(content.len() / 2);
        self.without(name)
            .with(&format!("{name}/[0].piece"), first)
            .with(&format!("{name}/[1].last.piece"), last)
    }

    pub fn names(&self) -> Vec<&str> {
        self.0.iter().map(|item| item.central.name.as_str()).collect()
    }

    #[track_caller]
    pub fn item(&self, name: &str) -> &Item {
        self.0
            .iter()
            .find(|item| item.central.name == name)
            .unwrap_or_else(|| panic!("no {name} in {:?}", self.names()))
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.item(name).content.clone()).unwrap()
    }

    pub fn bytes(&self) -> Vec<u8> {
        let (mut file, mut directory, mut count) = (Vec::new(), Vec::new(), 0u16);
        for item in &self.0 {
            if item.is_listed {
                let tail = [&[0; 10][..], &(file.len() as u32).to_le_bytes()].concat();
                directory.extend(
                    [
                        b"PK\x01\x02\x14\0",
                        &item.central.fields()[..],
                        &tail,
                        item.central.name_bytes(),
                        &item.central.extra,
                    ]
                    .concat(),
                );
                count += 1;
            }
            let has_descriptor = item.local.flags & 8 != 0;
            let local = if has_descriptor {
                Header { crc: 0, compressed_size: 0, size: 0, ..item.local.clone() }
            } else {
                item.local.clone()
            };
            file.extend(
                [
                    b"PK\x03\x04",
                    &local.fields()[..],
                    local.name_bytes(),
                    &local.extra,
                    &item.stored,
                ]
                .concat(),
            );
            if has_descriptor {
                file.extend([b"PK\x07\x08", &item.local.fields()[10..22]].concat());
            }
        }
        let sizes = [directory.len() as u32, file.len() as u32].map(u32::to_le_bytes).concat();
        [
            &file[..],
            &directory,
            b"PK\x05\x06\0\0\0\0",
            &count.to_le_bytes(),
            &count.to_le_bytes(),
            &sizes,
            b"\0\0",
        ]
        .concat()
    }
}

impl Header {
    fn name_bytes(&self) -> &[u8] {
        self.stored_name.as_deref().unwrap_or(self.name.as_bytes())
    }

    /// From the version needed to the length of the extra fields, which both headers share.
    fn fields(&self) -> Vec<u8> {
        let before = [20, self.flags, self.method, 0, 0x21].map(u16::to_le_bytes).concat();
        let sizes = [self.crc, self.compressed_size, self.size].map(u32::to_le_bytes).concat();
        [
            before,
            sizes,
            [self.name_bytes().len() as u16, self.extra.len() as u16]
                .map(u16::to_le_bytes)
                .concat(),
        ]
        .concat()
    }
}
