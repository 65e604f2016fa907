//! Small documents that give no finding.

pub const RELATIONSHIP: &str = "http://schemas.automationml.org/container/relationship/";
pub const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006/";
pub const PACKAGE_TYPE: &str = "application/vnd.openxmlformats-package.";

pub fn rels(body: &str) -> String {
    format!(r#"<Relationships xmlns="{PACKAGE}relationships">{body}</Relationships>"#)
}

/// CAEX 3.0 with a library `Lib` of interface classes. `body` starts on line 5.
pub fn caex(body: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<CAEXFile xmlns="http://www.dke.de/CAEX" SchemaVersion="3.0" FileName="test.aml">
<SuperiorStandardVersion>AutomationML 2.10</SuperiorStandardVersion>
<SourceDocumentInformation OriginName="Tests" OriginID="t" OriginVersion="1" LastWritingDateTime="2026-01-01T00:00:00Z"/>
{body}
<InterfaceClassLib Name="Lib"><Version>1</Version>
<InterfaceClass Name="Signal"/><InterfaceClass Name="ExternalDataConnector"/>
<InterfaceClass Name="COLLADAInterface"/><InterfaceClass Name="PLCopenXMLInterface"/><InterfaceClass Name="ExternalDataReference"/>
</InterfaceClassLib>
</CAEXFile>
"#
    )
}

pub fn caex_2_15(body: &str) -> String {
    format!(
        r#"<CAEXFile SchemaVersion="2.15" FileName="old.aml"><AdditionalInformation AutomationMLVersion="2.0"/>
<AdditionalInformation><WriterHeader><WriterName>Old tool</WriterName><WriterVersion>7</WriterVersion></WriterHeader></AdditionalInformation>
{body}</CAEXFile>"#
    )
}

pub fn include(path: &str, alias: &str) -> String {
    format!(r#"<ExternalReference Path="{path}" Alias="{alias}"/>"#)
}

pub fn hierarchy(body: &str) -> String {
    format!(
        r#"<InstanceHierarchy Name="H"><InternalElement Name="E" ID="element">{body}</InternalElement></InstanceHierarchy>"#
    )
}

pub fn attribute(name: &str, value: &str) -> String {
    format!(r#"<Attribute Name="{name}"><Value>{value}</Value></Attribute>"#)
}

/// An interface of a class, with a `refURI` and perhaps more attributes.
pub fn interface(class: &str, uri: &str, more: &str) -> String {
    format!(
        r#"<ExternalInterface Name="I" RefBaseClassPath="{class}">{}{more}</ExternalInterface>"#,
        attribute("refURI", uri)
    )
}

/// A hierarchy that refers to each of these.
pub fn uses(uris: &[&str]) -> String {
    hierarchy(
        &uris.iter().map(|uri| interface("Lib/ExternalDataConnector", uri, "")).collect::<String>(),
    )
}

/// COLLADA 1.4.1 with a node `n`.
pub fn collada(body: &str) -> String {
    format!(
        r#"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">{body}<node id="n"/></COLLADA>"#
    )
}

pub fn image(uri: &str) -> String {
    format!("<library_images><image><init_from>{uri}</init_from></image></library_images>")
}

/// PLCopen XML 2.0.1 with the globalId `g`, the unique name `main` and the repeated name `twice`.
pub fn plcopen() -> String {
    r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><pou name="main" globalId="g"/><a name="twice"/><b name="twice"/></project>"#.to_owned()
}

/// Bytes that do not compress, the same on every run.
pub fn noise(length: usize) -> Vec<u8> {
    let next = |state: &u64| {
        Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407))
    };
    std::iter::successors(Some(1), next).map(|state| (state >> 56) as u8).take(length).collect()
}
