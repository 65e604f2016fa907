//! The XML namespaces that identify formats.

pub(super) const SCHEMA_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
/// The start that the namespaces of all versions of PLCopen XML share.
pub(super) const PLCOPEN_NAMESPACES: &str = "http://www.plcopen.org/xml/tc6";
/// The end of the namespace of IEC 61131-10, the successor of PLCopen XML.
pub(super) const IEC_61131_10: &str = "TC65SC65BWG7TF10";
pub(super) const CAEX_3_NAMESPACE: &str = "http://www.dke.de/CAEX";
