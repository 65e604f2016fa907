//! The XML declaration (XML 1.0, 2.8). It is read leniently, so that its defects can be reported and repaired.

use compact_str::CompactString;
use encoding_rs::Encoding;

use crate::characters::is_space;

/// The labels of the WHATWG Encoding Standard that .NET knows too, beside each encoding's own name.
const PORTABLE_ALIASES: &str = "utf-16 unicode ucs-2 iso-10646-ucs-2 unicodefffe unicode-1-1-utf-8 us-ascii ascii \
    ansi_x3.4-1968 iso-8859-1 iso8859-1 iso_8859-1 iso_8859-1:1987 latin1 l1 cp819 ibm819 csisolatin1 iso-ir-100 \
    iso8859-2 iso_8859-2 latin2 l2 latin3 latin4 latin5 l5 l9 iso-8859-9 iso-8859-11 iso_8859-15 cyrillic greek hebrew \
    arabic tis-620 dos-874 cp866 cp1256 x-cp1250 x-cp1251 koi8 shift-jis sjis x-sjis ms_kanji csshiftjis x-euc-jp \
    gb2312 gb_2312-80 chinese big5-hkscs cn-big5 ks_c_5601-1987 ksc5601 korean";

/// One of `version`, `encoding` and `standalone`, with all the spacing that it was written with.
#[derive(Debug, Clone)]
struct Field {
    /// The white space before the name.
    lead: CompactString,
    name: CompactString,
    /// The equals sign with the white space around it.
    equals: CompactString,
    quote: char,
    value: CompactString,
}

/// An XML declaration, as it was written.
#[derive(Debug, Clone)]
pub(crate) struct Declaration {
    fields: Vec<Field>,
    /// The white space before `?>`.
    tail: CompactString,
}

impl Declaration {
    /// Parses the declaration at the start of `text`.
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text.strip_prefix("<?xml")?;
        let mut fields = Vec::new();
        loop {
            let lead = take(&mut rest, is_space);
            if rest.starts_with("?>") {
                return Some(Self { fields, tail: lead });
            }
            let name = take(&mut rest, |c| c.is_ascii_alphabetic());
            let equals = take(&mut rest, |c| c == '=' || is_space(c));
            let Some(quote @ ('"' | '\'')) = rest.chars().next() else { return None };
            let (value, after) = rest[1..].split_once(quote)?;
            if equals.trim() != "=" || fields.len() == 3 {
                return None;
            }
            fields.push(Field { lead, name, equals, quote, value: value.into() });
            rest = after;
        }
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|field| field.name == name).map(|field| field.value.trim())
    }

    pub fn version(&self) -> Option<&str> {
        self.value("version")
    }

    /// Returns the name of the declared encoding.
    pub fn label(&self) -> Option<&str> {
        self.value("encoding")
    }

    /// Whether the fields have valid names and values, and are in the right order. Spacing is not checked.
    pub fn has_valid_fields(&self) -> bool {
        let mut allowed = ["version", "encoding", "standalone"].into_iter();
        let minor = self.version().and_then(|version| version.strip_prefix("1.")).unwrap_or("");
        self.fields.iter().all(|field| allowed.any(|name| name == field.name))
            && !minor.is_empty()
            && minor.bytes().all(|byte| byte.is_ascii_digit())
            && matches!(self.value("standalone"), None | Some("yes" | "no"))
    }

    /// Returns a message about the first fault in the spacing, if there is one.
    pub fn spacing_fault(&self) -> Option<String> {
        for Field { lead, name, value, .. } in &self.fields {
            if lead.is_empty() {
                return Some(format!("the XML declaration needs a space before `{name}`"));
            }
            if value.trim() != value {
                return Some(format!(
                    "the XML declaration has a space within the value of `{name}`"
                ));
            }
        }
        None
    }

    /// Returns the declaration with correct spacing and version 1.0. A given `label` replaces the encoding.
    pub fn corrected(&self, label: Option<&str>) -> String {
        let mut text = "<?xml".to_owned();
        for Field { lead, name, equals, quote, value } in &self.fields {
            let lead = if lead.is_empty() { " " } else { lead.as_str() };
            let value = match name.as_str() {
                "version" => "1.0",
                "encoding" => label.unwrap_or(value.trim()),
                _ => value.trim(),
            };
            text += &format!("{lead}{name}{equals}{quote}{value}{quote}");
        }
        text + self.tail.as_str() + "?>"
    }
}

/// Removes from the start of `rest` the characters for which `belongs` is true, and returns them.
fn take(rest: &mut &str, belongs: impl Fn(char) -> bool) -> CompactString {
    let (taken, after) = rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
    *rest = after;
    taken.into()
}

/// Whether .NET knows an encoding by this label.
pub(crate) fn is_portable_label(label: &str, encoding: &'static Encoding) -> bool {
    encoding.name().eq_ignore_ascii_case(label)
        || PORTABLE_ALIASES.split_whitespace().any(|alias| alias.eq_ignore_ascii_case(label))
}

/// Whether a label means ASCII. The Encoding Standard treats such a label as windows-1252.
pub(crate) fn is_ascii_label(label: &str) -> bool {
    ["us-ascii", "ascii", "ansi_x3.4-1968"].iter().any(|alias| alias.eq_ignore_ascii_case(label))
}
