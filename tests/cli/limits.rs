use crate::support::documents::*;
use crate::support::{Archive, Sandbox, rows};

#[test]
fn each_limit_refuses_with_its_flag_and_gives_way_to_it() {
    let sandbox = Sandbox::with_cell();
    for (flag, low, high) in [
        ("total-size", "10K", "1M"),
        ("part-size", "2k", "16KiB"),
        ("parts", "5", "13"),
        ("depth", "4", "12"),
        ("name-length", "20", "99"),
        ("references", "14", "15"),
        ("value-length", "99", "1K"),
        ("package-xml", "1K", "1M"),
    ] {
        sandbox
            .run(&format!("check cell.amlx --max-{flag} {low}"))
            .exits(2)
            .stderr_has(&format!("--max-{flag}"));
        sandbox.ok(&format!("check cell.amlx --max-{flag} {high}"));
    }
    sandbox
        .run("pack robot-cell/cell.aml -f --max-part-size 2K")
        .exits(2)
        .stderr_has("--max-part-size");
    sandbox.run("unpack cell.amlx --max-total-size 2K").exits(2).stderr_has("--max-total-size");
    sandbox.run("cat cell.amlx cell.aml --max-part-size 2K").exits(2).stderr_has("--max-part-size");
}

#[test]
fn a_bomb_is_refused_by_its_stated_size_and_cannot_exceed_a_false_one() {
    let sandbox = Sandbox::new();
    let archive = Archive::container("").related("AnyContent", "a.txt", vec![0; 1 << 20]);
    sandbox.write("small.amlx", archive.bytes());
    sandbox.write(
        "bomb.amlx",
        archive.clone().restate("a.txt", |header| header.size = 1 << 30).bytes(),
    );
    sandbox.write("liar.amlx", archive.restate("a.txt", |header| header.size = 10).bytes());
    sandbox.assert_clean("small.amlx");
    for command in [
        "check bomb.amlx",
        "unpack bomb.amlx",
        "cat bomb.amlx a.txt",
        "repair bomb.amlx -o x.amlx",
        "check --opc bomb.amlx",
    ] {
        sandbox.run(command).exits(2).stderr_has("--max-ratio");
    }
    sandbox.ok("list bomb.amlx");
    sandbox.run("unpack liar.amlx").exits(1).stderr_has("more than the 10 bytes");
}

#[test]
fn entities_are_never_expanded_or_fetched() {
    let sandbox = Sandbox::new();
    sandbox.write("secret.txt", "the secret");
    let doctype = r#"<!DOCTYPE CAEXFile [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;"><!ENTITY x SYSTEM "secret.txt">]><CAEXFile"#;
    for entity in ["&b;", "&x;"] {
        sandbox.write("a.aml", caex(&uses(&[entity])).replace("<CAEXFile", doctype));
        sandbox
            .run("check a.aml")
            .exits(1)
            .stdout_has("only the five predefined entities are expanded")
            .never_says("the secret")
            .never_says("aaaaaaaa");
    }
}

#[test]
fn findings_past_the_limit_are_counted_and_still_fail_the_check() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&uses(&["1", "2", "3", "4", "5", "5"])));
    assert_eq!(
        rows(&sandbox.checked("a.aml --max-findings 2")["findings"], &["rule", "count"]),
        ["missing-target 1", "missing-target 1", "missing-target 4"]
    );
    sandbox.run("check a.aml --max-findings 0").exits(1).stdout_has("--max-findings");
    sandbox.write(
        "a.amlx",
        Archive::container("")
            .related("AnyContent", "a.txt", "a")
            .restate("a.txt", |header| header.crc ^= 1)
            .bytes(),
    );
    assert_eq!(sandbox.verdict("a.amlx --max-findings 0"), "damaged");
}

#[test]
fn long_text_comments_and_cdata_are_passed_over_whatever_the_limit_on_values() {
    let sandbox = Sandbox::new();
    let long = "0 ".repeat(200_000);
    sandbox.write(
        "a.aml",
        caex(&hierarchy(&attribute("Data", &format!("{long}<!--{long}--><![CDATA[{long}]]>")))),
    );
    sandbox.assert_clean("a.aml --max-value-length 1K");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "the cap is that of Linux")]
fn refusals_hold_under_a_memory_cap() {
    let sandbox = Sandbox::new();
    sandbox.write("deep.aml", caex(&"<a>".repeat(3_000_000)));
    sandbox.write("long.aml", caex(&format!("<a b=\"{}\"/>", "x".repeat(40 << 20))));
    sandbox.write("value.aml", caex(&uses(&[&"x".repeat(40 << 20)])));
    for (file, flag) in
        [("deep", "--max-depth"), ("long", "--max-value-length"), ("value", "--max-value-length")]
    {
        sandbox
            .shell(&format!("ulimit -v 524288; amlx check {file}.aml --jobs 2"))
            .exits(2)
            .stderr_has(flag);
    }
}

#[test]
fn a_data_uri_may_be_longer_than_the_limit_on_values() {
    let sandbox = Sandbox::new();
    let data = format!("data:image/png;base64,{}", "QUJD".repeat(50_000));
    sandbox.write("p/mesh.dae", collada(&image(&data)));
    sandbox.write("p/p.aml", caex(&uses(&["mesh.dae", &data, &format!("<![CDATA[ {data}]]>")])));
    sandbox.ok("pack p/p.aml --max-value-length 1K").stdout_has("self-contained");
    assert_eq!(sandbox.archive("p.amlx").text("mesh.dae"), sandbox.text("p/mesh.dae"));
}
