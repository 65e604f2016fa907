//! Containers within containers.

use crate::support::archive::RELS;
use crate::support::documents::{caex, uses};
use crate::support::{Archive, Sandbox, rows};

fn holding(body: &str, inner: &[u8]) -> Archive {
    Archive::container(body)
        .related("AnyContent", "inner.amlx", inner)
        .typed("inner.amlx", "application/zip")
}

fn needing(inner: &[u8]) -> Archive {
    holding(&uses(&["inner.amlx"]), inner)
}

fn incomplete() -> Vec<u8> {
    Archive::container(&uses(&["gone.dae"])).bytes()
}

fn laid_out(archive: &Archive) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("outer.amlx", archive.bytes());
    sandbox
}

#[test]
fn one_that_is_needed_counts_towards_the_verdict() {
    let tampered = Archive::container("").signed().replace("plant.aml", "Tests", "Other");
    let cases = [
        (Archive::container("").bytes(), "self-contained", true),
        (
            Archive::container(&uses(&["https://example.com/a"])).bytes(),
            "environment-dependent",
            true,
        ),
        (incomplete(), "incomplete", false),
        (needing(&incomplete()).bytes(), "incomplete", false),
        (incomplete()[..200].to_vec(), "damaged", false),
        (tampered.bytes(), "self-contained", false),
    ];
    for (inner, verdict, passes) in cases {
        let checked = laid_out(&needing(&inner)).checked("outer.amlx");
        assert_eq!(
            (checked["verdict"].as_str(), checked["passed"].as_bool()),
            (Some(verdict), Some(passes)),
            "{checked}"
        );
    }
}

#[test]
fn places_lead_through_each_container() {
    let sandbox = laid_out(&needing(&needing(&incomplete()).bytes()));
    sandbox
        .run("check outer.amlx")
        .exits(1)
        .stdout_has("outer.amlx:/inner.amlx:/inner.amlx:/plant.aml:")
        .stdout_has("<Value>gone.dae");
}

#[test]
fn one_that_is_related_as_a_descriptor_counts_whatever_its_name() {
    let kind = "http://schemas.opcfoundation.org/container/relationship/EmbeddedDescriptor";
    let outer = Archive::container("")
        .with("inner.txt", incomplete())
        .relate(RELS, &format!(r#"Type="{kind}" Target="/inner.txt""#));
    assert_eq!(laid_out(&outer).verdict("outer.amlx"), "incomplete");
}

#[test]
fn one_that_is_merely_packed_along_is_told_and_fails_nothing() {
    let inner = Archive::container(&uses(&["gone.dae", "https://example.com/a"])).bytes();
    let checked = laid_out(&holding("", &inner)).checked("outer.amlx --require self-contained");
    assert_eq!(
        (rows(&checked["findings"], &["severity", "rule", "part"]), &checked["passed"]),
        (
            vec![
                "warning stray-file /inner.amlx".to_owned(),
                "warning missing-target /inner.amlx:/plant.aml".to_owned()
            ],
            &true.into()
        )
    );
}

#[test]
fn packing_judges_it_as_checking_does() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&["inner.amlx"])));
    for (inner, verdict, flag) in [
        (incomplete(), "incomplete", "--allow-missing"),
        (b"PK cut".to_vec(), "damaged", "--allow-damaged"),
    ] {
        sandbox.write("p/inner.amlx", inner);
        assert_eq!(sandbox.verdict("p"), verdict);
        sandbox.run("pack p -f").exits(1).stderr_has("/inner.amlx").stderr_has(flag);
        sandbox.ok(&format!("pack p -f {flag}")).stdout_has(verdict);
        assert_eq!(sandbox.verdict("p.amlx"), verdict);
    }
}

#[test]
fn the_limits_hold_for_all_levels_together() {
    let nested =
        |levels| (0..levels).fold(Archive::container(""), |inner, _| needing(&inner.bytes()));
    laid_out(&nested(3)).ok("check outer.amlx --strict");
    let deep = laid_out(&nested(4));
    deep.run("check outer.amlx").exits(2).stderr_has("--max-nesting");
    deep.ok("check outer.amlx --max-nesting 4");
    deep.run("check outer.amlx --max-nesting 4 --max-parts 10").exits(2).stderr_has("--max-parts");

    let large = |archive: Archive| archive.related("AnyContent", "large.txt", "x".repeat(60_000));
    let sandbox = laid_out(&large(needing(&large(Archive::container("")).bytes())));
    sandbox.run("check outer.amlx --max-total-size 100K").exits(2).stderr_has("--max-total-size");
    sandbox.ok("check outer.amlx --max-total-size 200K");
}
