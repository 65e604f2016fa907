//! One streaming pass over a part: what it is, what it refers to, and what can be named in it.

pub(crate) mod caex;
mod collada;
mod document;
mod expect;
mod gltf;
mod head;
mod identify;
mod namespaces;
mod placeholder;
mod plcopen;
mod private_key;
mod strings;
mod unfollowed;
mod wavefront;

use std::io::{BufRead, Read};

use amlx_xml::{Reader, SlipKind, XmlError, XmlResult};
use caex::Caex;
pub(crate) use collada::has_id;
pub(crate) use document::{Document, RawReference, Syntax};
pub(crate) use expect::{Expected, is_backup};
pub(crate) use head::{head_of, looks_like_xml};
pub(crate) use identify::{Kind, guess};
use opc::{Findings, drain, for_each_chunk};
pub(crate) use placeholder::Placeholder;
use placeholder::{Seen, is_wide};
use private_key::is_private_key;
pub(crate) use strings::{Strings, Symbol, hash};
pub(crate) use unfollowed::Unfollowed;
pub(crate) use wavefront::defines_material;

use crate::{Finding, Limit, Limits, PartName, Position, Rule, rules};

/// How much a scan is to find out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// All that the verdict and a writer need.
    References,
    /// Also what the rules about documents need.
    Everything,
}

/// What a scan is told beforehand.
#[derive(Clone, Copy)]
pub(crate) struct ScanSettings<'a> {
    pub part: &'a PartName,
    pub expected: Expected,
    /// The class paths in this document that name attribute types derived from `refURI`, sorted.
    pub uri_types: &'a [Box<str>],
    pub depth: Depth,
    pub limits: &'a Limits,
}

pub(crate) struct Scan {
    pub kind: Kind,
    /// For the formats that can name other files.
    pub document: Option<Box<Document>>,
    pub caex: Option<Box<Caex>>,
    pub findings: Findings,
}

/// Where the findings about one part go.
pub(crate) struct Reporter<'a> {
    part: &'a PartName,
    depth: Depth,
    limits: &'a Limits,
    findings: Findings,
}

impl Reporter<'_> {
    fn report(&mut self, rule: Rule, position: Position, message: impl Into<String>) {
        self.report_with(position, Finding::new(rule, message));
    }

    fn report_with(&mut self, position: Position, finding: Finding) {
        if self.depth == Depth::Everything {
            self.report_always(position, finding);
        }
    }

    /// For what keeps a reader from opening the file at all, which packing has to tell too.
    fn report_always(&mut self, position: Position, finding: Finding) {
        self.findings.push(finding.at(self.part, position));
    }
}

/// Reads all of `source`. An error means that its bytes could not be had; faults in them are findings.
pub(crate) fn scan(source: &mut dyn BufRead, settings: ScanSettings) -> opc::Result<Scan> {
    let ScanSettings { part, expected, depth, limits, .. } = settings;
    let mut reporter = Reporter { part, depth, limits, findings: Findings::new(limits) };
    let head = head::read_head(source)?;
    if expected == Expected::Stray {
        drain(source)?;
        return Ok(Scan {
            kind: if is_private_key(&head) { Kind::PrivateKey } else { Kind::Other },
            document: None,
            caex: None,
            findings: reporter.findings,
        });
    }
    let room = limits.get(Limit::References).saturating_add(1);
    let mut document = Document::with_room(room);
    let mut found = Found::default();
    if looks_like_xml(&head) {
        scan_xml(&head, source, settings, &mut found, &mut document, &mut reporter)?;
    } else if expected == Expected::ZippedCollada && head.starts_with(b"PK") {
        scan_zipped_collada(&head, source, &mut found, &mut reporter)?;
    } else if matches!(expected, Expected::Gltf | Expected::BinaryGltf) && head.starts_with(b"glTF")
    {
        scan_binary_gltf(&head, source, &mut found, &mut document)?;
    } else if let Some(compressed) = unfollowed::compressed(part, &head) {
        note_unfollowed(Some(compressed), &mut document);
    } else {
        scan_text(&head, source, expected, &mut found, &mut document)?;
    }
    limits.enforce(Limit::References, room - document.room, || format!("`{part}`"))?;

    let mut seen = Seen {
        is_all_zeros: head.iter().all(|&byte| byte == 0),
        ends_in_zeros: found.ends_in_zeros,
        has_begun: found.has_begun,
    };
    for_each_chunk(source, |chunk| {
        seen.is_all_zeros = seen.is_all_zeros && chunk.iter().all(|&byte| byte == 0);
        Ok(())
    })?;
    let has_references = found.has_references || document.rare_details().unfollowed.is_some();
    let kind = match found.kind.unwrap_or(Kind::Other) {
        Kind::Other if !has_references && is_private_key(&head) => Kind::PrivateKey,
        Kind::Other => {
            Placeholder::of(&head, seen, expected).map_or(Kind::Other, Kind::Placeholder)
        }
        kind => kind,
    };

    if depth == Depth::References {
        document.fragments = Strings::default();
    }
    document.finish();
    Ok(Scan {
        kind,
        document: has_references.then(|| Box::new(document)),
        caex: found.caex,
        findings: reporter.findings,
    })
}

fn scan_text(
    head: &[u8],
    rest: &mut dyn BufRead,
    expected: Expected,
    found: &mut Found,
    document: &mut Document,
) -> opc::Result<()> {
    let text = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head);
    let source = &mut text.chain(rest);
    // Zeros at the end are what a failed copy leaves. Elsewhere they show a binary file, such as a compiler's `.obj`.
    let is_text = text.iter().skip_while(|&&byte| byte != 0).all(|&byte| byte == 0)
        && text.first() != Some(&0);
    match expected {
        _ if is_wide(head) => return Ok(()),
        Expected::Gltf | Expected::BinaryGltf if text.trim_ascii_start().starts_with(b"{") => {
            document.syntax = Syntax::Json;
            document.is_complete = gltf::scan(source, document)?;
        }
        Expected::Obj | Expected::Materials if is_text => {
            document.syntax = Syntax::Paths;
            found.ends_in_zeros = wavefront::scan(source, document, expected == Expected::Obj)?;
            document.is_complete = true;
        }
        _ => {
            note_unfollowed(unfollowed::in_text(head, source)?, document);
            return Ok(());
        }
    }
    found.has_begun = true;
    found.has_references = true;
    Ok(())
}

fn scan_zipped_collada(
    head: &[u8],
    rest: &mut dyn BufRead,
    found: &mut Found,
    reporter: &mut Reporter,
) -> opc::Result<()> {
    const END_OF_DIRECTORY: &[u8] = b"PK\x05\x06";
    const ITEM_HEADER: usize = 30;
    let end = unfollowed::find_in(&mut head.chain(rest), |bytes| {
        memchr::memmem::find(bytes, END_OF_DIRECTORY)
    })?;
    let has_items_without_directory = head.len() >= ITEM_HEADER && end.is_none();
    if !has_items_without_directory {
        found.kind = Some(Kind::ZippedCollada);
        let finding = Finding::new(
            rules::COLLADA_VERSION,
            "this is zipped COLLADA (.zae), which is not looked into",
        );
        let finding = finding.with_help("Unzip it, and refer to the .dae file in it.");
        reporter.findings.push(finding.in_part(reporter.part));
    }
    Ok(())
}

/// A name within a binary file cannot be rewritten, so it is not followed.
fn scan_binary_gltf(
    head: &[u8],
    rest: &mut dyn BufRead,
    found: &mut Found,
    document: &mut Document,
) -> opc::Result<()> {
    let mut json = Document::with_room(1);
    found.has_begun = true;
    found.has_references = true;
    document.syntax = Syntax::Json;
    document.is_complete = gltf::scan_binary(head, rest, &mut json)?;
    if let Some(reference) = json.references.first() {
        let name = json.value(reference.value).to_owned();
        document.rare_details_mut().unfollowed =
            Some(Unfollowed { format: "binary glTF", name: Some(name) });
    }
    Ok(())
}

fn note_unfollowed(unfollowed: Option<Unfollowed>, document: &mut Document) {
    if unfollowed.is_some() {
        document.rare_details_mut().unfollowed = unfollowed;
        document.is_complete = true;
    }
}

fn scan_xml(
    head: &[u8],
    rest: &mut dyn BufRead,
    settings: ScanSettings,
    found: &mut Found,
    document: &mut Document,
    reporter: &mut Reporter,
) -> opc::Result<()> {
    let source = &mut head.chain(rest);
    let mut reader = Reader::new(source, settings.part.as_str(), settings.limits.into())?;
    let outcome = read(&mut reader, found, settings, document, reporter);
    let kind = *found.kind.get_or_insert_with(|| identify::guess(head));
    found.has_references = kind.is_document();
    match outcome.map_err(|error| *error) {
        _ if reader.is_finished() && kind.is_document() => {
            report_slips(&reader, reporter);
            document.is_complete = true;
            let mends = reader.mends();
            if !mends.is_empty() {
                document.rare_details_mut().mends = mends;
            }
        }
        Err(XmlError::Malformed { message, position }) if kind.is_document() => {
            reporter.report_always(position, Finding::new(rules::MALFORMED_DOCUMENT, message));
        }
        // Other XML is an attachment like any other, and need not be well-formed or small.
        Ok(()) | Err(XmlError::Malformed { .. }) => {}
        Err(XmlError::Fatal(error)) => match error.into() {
            opc::Error::Limit { .. } if !kind.is_document() => {}
            error => return Err(error),
        },
    }
    Ok(())
}

/// What is known of a part even if it breaks off.
#[derive(Default)]
struct Found {
    kind: Option<Kind>,
    caex: Option<Box<Caex>>,
    /// Whether its format is one whose references are followed.
    has_references: bool,
    has_begun: bool,
    ends_in_zeros: bool,
}

fn read(
    reader: &mut Reader,
    found: &mut Found,
    settings: ScanSettings,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    reader.advance()?;
    found.has_begun = true;
    let kind = *found.kind.insert(identify::by_root(reader)?);
    if !kind.is_document() {
        if kind == Kind::Other {
            note_unfollowed(unfollowed::in_xml(reader)?, document);
        }
        return Ok(());
    }
    match kind {
        Kind::Caex => {
            let (caex, outcome) = caex::scan(reader, settings.uri_types, document, reporter);
            found.caex = Some(caex);
            outcome?;
        }
        Kind::Collada => collada::scan(reader, document, reporter)?,
        _ => plcopen::scan(reader, document, reporter)?,
    }
    reader.advance().map(drop)
}

fn report_slips(reader: &Reader, reporter: &mut Reporter) {
    for slip in reader.slips() {
        let rule = match slip.kind {
            SlipKind::Malformed => rules::MALFORMED_DOCUMENT,
            SlipKind::OverruledEncoding => rules::ENCODING_MISMATCH,
            SlipKind::Unportable => rules::ENGINE_XML,
        };
        reporter.report_always(
            slip.position,
            Finding::new(rule, slip.message).fixable(slip.is_mendable),
        );
    }
}
