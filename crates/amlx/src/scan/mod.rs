//! Scans a part in one streaming pass. A scan finds out what the part is, which files it refers to,
//! and what a fragment can name in it.
//!
//! [`scan`] looks at the start of the part and hands it to the scanner for its format.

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

use amlx_xml::{DefectKind, Reader, XmlError, XmlResult};
use caex::Caex;
pub(crate) use collada::has_id;
pub(crate) use document::{Document, RawReference, Syntax};
pub(crate) use expect::{Expected, is_backup};
pub(crate) use head::{head_of, looks_like_xml};
pub(crate) use identify::{Kind, guess};
use opc::toolkit::{Findings, drain, for_each_chunk};
pub(crate) use placeholder::Placeholder;
use placeholder::{Observations, is_wide};
use private_key::is_private_key;
pub(crate) use strings::{Strings, Symbol, hash};
pub(crate) use unfollowed::Unfollowed;
pub(crate) use wavefront::defines_material;

use crate::{Finding, Limit, Limits, PartName, Position, Rule, rules};

/// How much a scan is to find out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only what the verdict and a writer need.
    References,
    /// Also what the rules about the content of documents need.
    Everything,
}

/// The settings for the scan of one part.
#[derive(Clone, Copy)]
pub(crate) struct ScanSettings<'a> {
    pub part: &'a PartName,
    /// The format that the part's name suggests.
    pub expected: Expected,
    /// The class paths in this document that name attribute types derived from `refURI`, sorted.
    pub uri_types: &'a [Box<str>],
    pub depth: Depth,
    pub limits: &'a Limits,
}

/// The result of scanning one part.
pub(crate) struct Scan {
    /// What the content of the part is.
    pub kind: Kind,
    /// The references and fragments. Only formats that can name other files have them.
    pub document: Option<Box<Document>>,
    /// What else is kept of a CAEX document.
    pub caex: Option<Box<Caex>>,
    pub findings: Findings,
}

/// Collects the findings about one part.
pub(crate) struct Reporter<'a> {
    part: &'a PartName,
    depth: Depth,
    limits: &'a Limits,
    findings: Findings,
    objects: caex::OpenObjects,
}

impl Reporter<'_> {
    /// Reports a message, unless the scan is for references only.
    fn report(&mut self, rule: Rule, position: Position, message: impl Into<String>) {
        self.report_with(position, Finding::new(rule, message));
    }

    /// Reports a finding, unless the scan is for references only.
    fn report_with(&mut self, position: Position, finding: Finding) {
        if self.depth == Depth::Everything {
            self.report_always(position, finding);
        }
    }

    /// Reports a finding at any depth. This is for faults that keep a reader from opening the file
    /// at all, which packing has to report too.
    fn report_always(&mut self, position: Position, finding: Finding) {
        let mut finding = finding.at(self.part, position);
        for place in finding.places_mut() {
            place.set_object(self.objects.path_at(position));
        }
        self.findings.push(finding);
    }
}

/// Scans a part, and reads `source` to its end.
///
/// An error means that the bytes could not be read or are past a limit. Faults within the bytes are
/// findings.
pub(crate) fn scan(source: &mut dyn BufRead, settings: ScanSettings) -> opc::Result<Scan> {
    let ScanSettings { part, expected, depth, limits, .. } = settings;
    let mut reporter = Reporter {
        part,
        depth,
        limits,
        findings: Findings::new(limits),
        objects: Default::default(),
    };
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
    let mut partial = PartialScan::default();
    if looks_like_xml(&head) {
        scan_xml(&head, source, settings, &mut partial, &mut document, &mut reporter)?;
    } else if expected == Expected::ZippedCollada && head.starts_with(b"PK") {
        scan_zipped_collada(&head, source, &mut partial, &mut reporter)?;
    } else if matches!(expected, Expected::Gltf | Expected::BinaryGltf) && head.starts_with(b"glTF")
    {
        scan_binary_gltf(&head, source, &mut partial, &mut document)?;
    } else if let Some(compressed) = unfollowed::compressed(part, &head) {
        note_unfollowed(Some(compressed), &mut document);
    } else {
        scan_text(&head, source, expected, &mut partial, &mut document)?;
    }
    limits.enforce(Limit::References, room - document.room, || format!("`{part}`"))?;

    let mut observed = Observations {
        is_all_zeros: head.iter().all(|&byte| byte == 0),
        ends_in_zeros: partial.ends_in_zeros,
        has_begun: partial.has_begun,
    };
    for_each_chunk(source, |chunk| {
        observed.is_all_zeros = observed.is_all_zeros && chunk.iter().all(|&byte| byte == 0);
        Ok(())
    })?;
    let has_references = partial.has_references || document.rare_details().unfollowed.is_some();
    let kind = match partial.kind {
        None | Some(Kind::Other) => {
            if !has_references && is_private_key(&head) {
                Kind::PrivateKey
            } else {
                Placeholder::of(&head, observed, expected).map_or(Kind::Other, Kind::Placeholder)
            }
        }
        Some(kind) => kind,
    };

    if depth == Depth::References {
        document.fragments = Strings::default();
    }
    document.finish();
    let document = if has_references { Some(Box::new(document)) } else { None };
    Ok(Scan { kind, document, caex: partial.caex, findings: reporter.findings })
}

/// Scans a part that is not XML: glTF, OBJ, a material library, or a format that is not followed.
fn scan_text(
    head: &[u8],
    rest: &mut dyn BufRead,
    expected: Expected,
    partial: &mut PartialScan,
    document: &mut Document,
) -> opc::Result<()> {
    if is_wide(head) {
        return Ok(());
    }
    let text = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head);
    let source = &mut text.chain(rest);
    // A failed copy leaves zeros at the end. Zeros elsewhere show a binary file, such as a
    // compiler's `.obj`.
    let is_text = text.iter().skip_while(|&&byte| byte != 0).all(|&byte| byte == 0)
        && text.first() != Some(&0);
    match expected {
        Expected::Gltf | Expected::BinaryGltf if text.trim_ascii_start().starts_with(b"{") => {
            document.syntax = Syntax::Json;
            document.is_complete = gltf::scan(source, document)?;
        }
        Expected::Obj | Expected::Materials if is_text => {
            document.syntax = Syntax::Paths;
            partial.ends_in_zeros = wavefront::scan(source, document, expected == Expected::Obj)?;
            document.is_complete = true;
        }
        _ => {
            note_unfollowed(unfollowed::in_text(head, source)?, document);
            return Ok(());
        }
    }
    partial.has_begun = true;
    partial.has_references = true;
    Ok(())
}

/// Reports a `.zae` file, which is not looked into. An archive that is cut off gets no kind here,
/// so that it counts as a placeholder.
fn scan_zipped_collada(
    head: &[u8],
    rest: &mut dyn BufRead,
    partial: &mut PartialScan,
    reporter: &mut Reporter,
) -> opc::Result<()> {
    const END_OF_DIRECTORY: &[u8] = b"PK\x05\x06";
    const ITEM_HEADER: usize = 30;
    let end = unfollowed::find_in(&mut head.chain(rest), |bytes| {
        memchr::memmem::find(bytes, END_OF_DIRECTORY)
    })?;
    let has_items_without_directory = head.len() >= ITEM_HEADER && end.is_none();
    if !has_items_without_directory {
        partial.kind = Some(Kind::ZippedCollada);
        let finding = Finding::new(
            rules::COLLADA_VERSION,
            "this is zipped COLLADA (.zae), so its content is not checked",
        );
        let finding = finding.with_help("Unzip it, and refer to the .dae file in it.");
        reporter.findings.push(finding.in_part(reporter.part));
    }
    Ok(())
}

/// Scans a `.glb` file. A name within a binary file cannot be rewritten, so the name is noted but
/// not followed.
fn scan_binary_gltf(
    head: &[u8],
    rest: &mut dyn BufRead,
    partial: &mut PartialScan,
    document: &mut Document,
) -> opc::Result<()> {
    let mut json = Document::with_room(1);
    partial.has_begun = true;
    partial.has_references = true;
    document.syntax = Syntax::Json;
    document.is_complete = gltf::scan_binary(head, rest, &mut json)?;
    if let Some(reference) = json.references.first() {
        let name = json.value(reference.value).to_owned();
        document.rare_details_mut().unfollowed =
            Some(Unfollowed { format: "binary glTF", name: Some(name) });
    }
    Ok(())
}

/// Notes that the part names a file in a format that is not followed, if it does.
fn note_unfollowed(unfollowed: Option<Unfollowed>, document: &mut Document) {
    if unfollowed.is_some() {
        document.rare_details_mut().unfollowed = unfollowed;
        document.is_complete = true;
    }
}

/// Scans a part that starts like XML, and reports whether a document is well-formed.
fn scan_xml(
    head: &[u8],
    rest: &mut dyn BufRead,
    settings: ScanSettings,
    partial: &mut PartialScan,
    document: &mut Document,
    reporter: &mut Reporter,
) -> opc::Result<()> {
    let source = &mut head.chain(rest);
    let mut reader = Reader::new(source, settings.part.as_str(), settings.limits.into())?;
    let outcome = scan_root(&mut reader, partial, settings, document, reporter);
    let kind = *partial.kind.get_or_insert_with(|| identify::guess(head));
    partial.has_references = kind.is_document();
    if reader.is_finished() && kind.is_document() {
        report_xml_defects(&reader, reporter);
        document.is_complete = true;
        let repairs = reader.repairs();
        if !repairs.is_empty() {
            document.rare_details_mut().repairs = repairs;
        }
        return Ok(());
    }
    match outcome.map_err(|error| *error) {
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

/// What a scan has found out so far. This much is known even if the part breaks off.
#[derive(Default)]
struct PartialScan {
    kind: Option<Kind>,
    caex: Option<Box<Caex>>,
    /// Whether the part has a format whose references are followed.
    has_references: bool,
    /// Whether the part starts as its format demands. See [`Observations::has_begun`].
    has_begun: bool,
    ends_in_zeros: bool,
}

/// Identifies XML by its root element, and hands it to the scanner for that format.
fn scan_root(
    reader: &mut Reader,
    partial: &mut PartialScan,
    settings: ScanSettings,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    reader.advance()?;
    partial.has_begun = true;
    let kind = *partial.kind.insert(identify::by_root(reader)?);
    match kind {
        Kind::Caex => {
            let (caex, outcome) = caex::scan(reader, settings.uri_types, document, reporter);
            partial.caex = Some(caex);
            outcome?;
        }
        Kind::Collada => collada::scan(reader, document, reporter)?,
        Kind::Plcopen => plcopen::scan(reader, document, reporter)?,
        Kind::Other => {
            note_unfollowed(unfollowed::in_xml(reader)?, document);
            return Ok(());
        }
        _ => return Ok(()),
    }
    // This reads what follows the root element.
    reader.advance()?;
    Ok(())
}

/// Reports the defects of XML that the reader has tolerated.
fn report_xml_defects(reader: &Reader, reporter: &mut Reporter) {
    for defect in reader.defects() {
        let rule = match defect.kind {
            DefectKind::Malformed => rules::MALFORMED_DOCUMENT,
            DefectKind::OverruledEncoding => rules::ENCODING_MISMATCH,
            DefectKind::Unportable => rules::ENGINE_XML,
        };
        reporter.report_always(
            defect.position,
            Finding::new(rule, defect.message.clone()).fixable(defect.is_repairable()),
        );
    }
}
