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
mod wavefront;

use std::io::{BufRead, Read};

use amlx_xml::{Reader, SlipKind, XmlError, XmlResult};
use caex::Caex;
pub(crate) use collada::has_id;
pub(crate) use document::{Document, Mention, Syntax};
pub(crate) use expect::{Expected, is_backup};
pub(crate) use head::{head_of, looks_like_xml};
pub(crate) use identify::{Kind, guess};
use opc::{Findings, drain, for_each_chunk};
pub(crate) use placeholder::Placeholder;
use private_key::is_private_key;
pub(crate) use strings::{Strings, Symbol, hash};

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
pub(crate) struct Brief<'a> {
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
pub(crate) fn scan(source: &mut dyn BufRead, brief: Brief) -> opc::Result<Scan> {
    let Brief { part, expected, depth, limits, .. } = brief;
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
    let (mut kind, mut caex) = (Kind::Other, None);
    let mut has_references = false;
    if looks_like_xml(&head) {
        (kind, caex) = scan_xml(&head, source, brief, &mut document, &mut reporter)?;
        has_references = kind.is_document();
    } else if expected == Expected::ZippedCollada && head.starts_with(b"PK") {
        kind = Kind::ZippedCollada;
        let finding = Finding::new(
            rules::COLLADA_VERSION,
            "this is zipped COLLADA (.zae), which is not looked into",
        );
        reporter
            .findings
            .push(finding.with_help("Unzip it, and refer to the .dae file in it.").in_part(part));
    } else if !head.contains(&0) {
        has_references = scan_text(&head, source, expected, &mut document)?;
    }
    limits.enforce(Limit::References, room - document.room, || format!("`{part}`"))?;

    let mut is_all_zeros = head.iter().all(|&byte| byte == 0);
    for_each_chunk(source, |chunk| {
        is_all_zeros = is_all_zeros && chunk.iter().all(|&byte| byte == 0);
        Ok(())
    })?;
    if kind == Kind::Other && !has_references && is_private_key(&head) {
        kind = Kind::PrivateKey;
    } else if kind == Kind::Other {
        kind = Placeholder::of(&head, is_all_zeros, expected).map_or(kind, Kind::Placeholder);
    }

    if depth == Depth::References {
        document.fragments = Strings::default();
    }
    document.finish();
    Ok(Scan {
        kind,
        document: has_references.then(|| Box::new(document)),
        caex,
        findings: reporter.findings,
    })
}

/// False for a format that names no files.
fn scan_text(
    head: &[u8],
    rest: &mut dyn BufRead,
    expected: Expected,
    document: &mut Document,
) -> opc::Result<bool> {
    let source = &mut head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).chain(rest);
    document.syntax = if expected == Expected::Gltf { Syntax::Json } else { Syntax::Paths };
    match expected {
        Expected::Gltf => gltf::scan(source, document)?,
        Expected::Obj => wavefront::scan_obj(source, document)?,
        Expected::Materials => wavefront::scan_materials(source, document)?,
        _ => return Ok(false),
    }
    document.is_complete = true;
    Ok(true)
}

fn scan_xml(
    head: &[u8],
    rest: &mut dyn BufRead,
    brief: Brief,
    document: &mut Document,
    reporter: &mut Reporter,
) -> opc::Result<(Kind, Option<Box<Caex>>)> {
    let source = &mut head.chain(rest);
    let mut reader = Reader::new(source, brief.part.as_str(), brief.limits.into())?;
    let mut found = Found::default();
    let outcome = read(&mut reader, &mut found, brief, document, reporter);
    let kind = found.kind.unwrap_or_else(|| identify::guess(head));
    match outcome.map_err(|error| *error) {
        _ if reader.is_finished() && kind.is_document() => {
            report_slips(&reader, reporter);
            document.is_complete = true;
            let mends = reader.mends();
            if !mends.is_empty() {
                document.oddities_mut().mends = mends;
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
    Ok((kind, found.caex))
}

/// What is known of an XML part even if it breaks off.
#[derive(Default)]
struct Found {
    kind: Option<Kind>,
    caex: Option<Box<Caex>>,
}

fn read(
    reader: &mut Reader,
    found: &mut Found,
    brief: Brief,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    reader.advance()?;
    let kind = *found.kind.insert(identify::by_root(reader)?);
    if !kind.is_document() {
        return Ok(());
    }
    match kind {
        Kind::Caex => {
            let (caex, outcome) = caex::scan(reader, brief.uri_types, document, reporter);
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
