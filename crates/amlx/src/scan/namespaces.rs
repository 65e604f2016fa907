//! The XML namespaces by which formats are known.

pub(super) const SCHEMA_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
pub(super) const PLCOPEN_NAMESPACES: &str = "http://www.plcopen.org/xml/tc6";
/// The namespace of IEC 61131-10, which has grown out of PLCopen XML, ends so.
pub(super) const IEC_61131_10: &str = "TC65SC65BWG7TF10";
pub(super) const CAEX_3_NAMESPACE: &str = "http://www.dke.de/CAEX";
