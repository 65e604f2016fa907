//! The code pages in which Windows writes the names of ZIP items that have no UTF-8 flag.

use std::fmt;
use std::str::FromStr;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::{Error, Result};

/// The code pages of DOS. The more likely ones come first.
const OEM: [u16; 15] = [437, 850, 852, 866, 857, 737, 775, 862, 720, 874, 855, 858, 860, 863, 865];
/// The code pages that the Encoding Standard defines, each with its label in that standard.
const STANDARD: [(u16, &str); 14] = [
    (932, "shift_jis"),
    (936, "gbk"),
    (949, "euc-kr"),
    (950, "big5"),
    (1252, "windows-1252"),
    (1250, "windows-1250"),
    (1251, "windows-1251"),
    (1253, "windows-1253"),
    (1254, "windows-1254"),
    (1255, "windows-1255"),
    (1256, "windows-1256"),
    (1257, "windows-1257"),
    (1258, "windows-1258"),
    (65001, "utf-8"),
];

/// An encoding of item names. Parse it from `850`, `cp850`, `ibm850` or a label such as
/// `shift_jis`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CodePage(Table);

/// The table that decodes a code page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Table {
    Oem(u16),
    Standard(&'static Encoding),
}

impl CodePage {
    /// The code page that the ZIP format prescribes.
    pub const DEFAULT: Self = Self(Table::Oem(437));

    /// Returns the code pages that Windows uses in some country. The more likely ones come first.
    pub fn all() -> impl Iterator<Item = Self> {
        OEM.into_iter().chain(STANDARD.map(|(number, _)| number)).filter_map(Self::numbered)
    }

    fn numbered(number: u16) -> Option<Self> {
        if DECODING_TABLE_CP_MAP.contains_key(&number) {
            return Some(Self(Table::Oem(number)));
        }
        let (_, label) = STANDARD.iter().find(|(listed, _)| *listed == number)?;
        Some(Self(Table::Standard(Encoding::for_label(label.as_bytes())?)))
    }

    /// Decodes `bytes`. Returns `None` if they are not text in this code page.
    pub fn decode(self, bytes: &[u8]) -> Option<String> {
        match self.0 {
            Table::Oem(number) => DECODING_TABLE_CP_MAP.get(&number)?.decode_string_checked(bytes),
            Table::Standard(encoding) => Some(
                encoding.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned(),
            ),
        }
    }
}

/// Decodes a name in `page`, if a page is given and fits. Otherwise tries UTF-8, which many tools
/// write without setting the flag, and then the default code page.
pub(super) fn decode_name(bytes: &[u8], page: Option<CodePage>) -> String {
    page.and_then(|page| page.decode(bytes))
        .or_else(|| String::from_utf8(bytes.to_vec()).ok())
        .or_else(|| CodePage::DEFAULT.decode(bytes))
        .unwrap_or_default()
}

impl FromStr for CodePage {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self> {
        let lower = label.to_ascii_lowercase();
        let prefixes = ["cp", "ibm", "ms", "windows", "oem"];
        let digits =
            prefixes.iter().find_map(|prefix| lower.strip_prefix(prefix)).unwrap_or(&lower);
        if let Ok(number) = digits.trim_start_matches('-').parse()
            && let Some(page) = Self::numbered(number)
        {
            return Ok(page);
        }
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            // The test excludes UTF-16, in which no name is written.
            Some(encoding) if encoding.output_encoding() == encoding => {
                Ok(Self(Table::Standard(encoding)))
            }
            _ => Err(Error::UnknownCodePage(label.to_owned())),
        }
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Table::Oem(number) => write!(f, "cp{number}"),
            Table::Standard(encoding) => {
                let name = encoding.name();
                // The names of the four East Asian code pages do not show their numbers.
                let east_asian = &STANDARD[..4];
                match east_asian.iter().find(|(_, label)| name.eq_ignore_ascii_case(label)) {
                    Some((number, _)) => write!(f, "cp{number} ({name})"),
                    None => f.write_str(name),
                }
            }
        }
    }
}
