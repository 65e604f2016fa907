//! One streaming pass over a part: what it is, what it refers to, and what can be named in it.

pub(crate) mod caex;
mod collada;
mod document;
mod identify;
mod plcopen;
mod strings;

use std::io::{BufRead, Read};

use opc::internal::{Findings, drain};
use opc::xml::{Reader, SlipKind, XmlError, XmlResult};

pub(crate) use document::{Document, Mention};
pub(crate) use identify::{Kind, guess, head_of, looks_like_xml};
pub(crate) use strings::{Strings, Symbol};

use crate::{Finding, Limit, Limits, PartName, Position, Rule, rules};

/// How much a scan is to find out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// All that the verdict and a writer need.
    References,
    /// Also what the rules about documents need.
    Everything,
}

pub(crate) struct Scan {
    pub kind: Kind,
    /// For CAEX, COLLADA and PLCopen XML.
    pub document: Option<Box<Document>>,
    pub findings: Findings,
}

/// Where the findings about one part go.
pub(crate) struct Reporter<'a> {
    part: &'a PartName,
    depth: Depth,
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
pub(crate) fn scan(
    source: &mut dyn BufRead,
    part: &PartName,
    depth: Depth,
    limits: &Limits,
) -> opc::Result<Scan> {
    let mut reporter = Reporter { part, depth, findings: Findings::new(limits) };
    let room = limits.get(Limit::References).saturating_add(1);
    let (mut kind, mut document) = (None, Document { room, ..Document::default() });
    let head = identify::read_head(source)?;
    if looks_like_xml(&head) {
        let source = &mut head.as_slice().chain(&mut *source);
        let mut reader = Reader::new(source, part.as_str(), limits)?;
        let outcome = read(&mut reader, &mut kind, &mut document, &mut reporter);
        let kind = *kind.get_or_insert_with(|| identify::guess(&head));
        match outcome.map_err(|error| *error) {
            _ if reader.is_finished() => {
                report_slips(&reader, &mut reporter);
                (document.is_complete, document.mends) = (true, reader.mends().into());
            }
            Ok(()) => {}
            Err(XmlError::Malformed { message, position }) if kind.is_document() => {
                reporter.report_always(position, Finding::new(rules::MALFORMED_DOCUMENT, message));
            }
            // Other XML is an attachment like any other, and need not be well-formed or small.
            Err(XmlError::Malformed { .. }) => {}
            Err(XmlError::Fatal(opc::Error::Limit { .. })) if !kind.is_document() => {}
            Err(XmlError::Fatal(error)) => return Err(error),
        }
    }
    limits.enforce(Limit::References, room - document.room, || format!("`{part}`"))?;
    drain(source)?;
    let kind = kind.unwrap_or(Kind::Other);
    document.mentions.shrink_to_fit();
    if depth == Depth::References {
        document.fragments = Strings::default();
    }
    Ok(Scan {
        kind,
        document: kind.is_document().then(|| Box::new(document)),
        findings: reporter.findings,
    })
}

fn read(
    reader: &mut Reader,
    found: &mut Option<Kind>,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    reader.advance()?;
    let kind = *found.insert(identify::by_root(reader)?);
    if !kind.is_document() {
        return Ok(());
    }
    match kind {
        Kind::Caex => caex::scan(reader, document, reporter)?,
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
