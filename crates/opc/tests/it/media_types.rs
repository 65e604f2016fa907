//! The grammar of media types.

use opc::MediaType;

#[test]
fn the_grammar_is_that_of_opc_where_the_mime_crate_differs() {
    for valid in
        ["text/xml", "model/vnd.collada+xml", "text/xml ; a=b", "a/b;c=\"\"", r#"a/b;c="x\"y";d=e"#]
    {
        assert_eq!(MediaType::new(valid).unwrap().as_str(), valid);
    }
    for invalid in [
        "",
        "text",
        "text/",
        "/xml",
        "text/xml;",
        "a/b;c=",
        "a/b;c = d",
        " a/b",
        "a/b ",
        "a /b",
        "a/b/c",
        "a/b (note)",
        "a/b;c=\"open",
        "ä/b",
    ] {
        assert!(MediaType::new(invalid).is_err(), "{invalid}");
    }
}

#[test]
fn comparison_ignores_case_but_not_parameters() {
    let parse = |text| MediaType::new(text).unwrap();
    assert_eq!(parse("Text/XML;A=B"), parse("text/xml;a=b"));
    assert_ne!(parse("text/xml;a=b"), parse("text/xml"));
    assert!(parse("Text/XML ;a=b").is("text/xml"));
}
