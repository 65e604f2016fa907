//! Who is trusted: a certificate itself, or one with a sound chain.

use crate::support::keys::{ENCRYPTING, ISSUING, Party, SIGNING, chain_pem, tagged};
use crate::support::{Archive, Run, Sandbox};

/// `chain` goes from the signer to the root, each issued by the next. The root is not embedded.
fn verify_chain(chain: &[Party], trusted: &Party, flags: &str) -> Run {
    let issued: Vec<Vec<u8>> = match chain {
        [only] => vec![only.certificate()],
        _ => chain.windows(2).map(|pair| pair[0].issued_by(&pair[1])).collect(),
    };
    verify_issued(&chain[0], &issued, trusted, flags)
}

fn verify_issued(signer: &Party, issued: &[Vec<u8>], trusted: &Party, flags: &str) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", Archive::container("").bytes());
    sandbox.write("key.pem", signer.key_pem());
    sandbox.write("chain.pem", chain_pem(issued));
    sandbox.write("trusted.cer", trusted.certificate());
    sandbox.ok("sign a.amlx --key key.pem --cert chain.pem");
    sandbox.run(&format!("verify a.amlx --trust trusted.cer {flags}"))
}

#[test]
fn a_chain_is_trusted_only_if_every_link_may_do_what_it_does() {
    let (works, branch, root) =
        (Party::signer("Works"), Party::authority("Branch"), Party::authority("Root"));
    verify_chain(&[works.clone(), branch.clone(), root.clone()], &root, "")
        .exits(0)
        .stdout_has("trusted through CN=Root");
    let expired = (2001, 2002);
    let faults = [
        (
            "expired on 2002",
            Party { years: expired, ..works.clone() },
            branch.clone(),
            root.clone(),
        ),
        (
            "is not valid before 2048",
            Party { years: (2048, 2049), ..works.clone() },
            branch.clone(),
            root.clone(),
        ),
        (
            "does not allow signatures",
            Party { key_usage: ENCRYPTING, ..works.clone() },
            branch.clone(),
            root.clone(),
        ),
        (
            "extended key usage",
            Party { is_for_servers: true, ..works.clone() },
            branch.clone(),
            root.clone(),
        ),
        (
            "belongs to a certificate authority",
            Party { is_authority: true, ..works.clone() },
            branch.clone(),
            root.clone(),
        ),
        (
            "`CN=Branch` expired",
            works.clone(),
            Party { years: expired, ..branch.clone() },
            root.clone(),
        ),
        (
            "not a certificate authority",
            works.clone(),
            Party { is_authority: false, ..branch.clone() },
            root.clone(),
        ),
        (
            "does not allow issuing",
            works.clone(),
            Party { key_usage: SIGNING, ..branch.clone() },
            root.clone(),
        ),
        (
            "`CN=Root` expired",
            works.clone(),
            branch.clone(),
            Party { years: expired, ..root.clone() },
        ),
        (
            "`CN=Root` is not a certificate authority",
            works.clone(),
            branch.clone(),
            Party { is_authority: false, ..root.clone() },
        ),
        (
            "`CN=Root` has a key usage",
            works.clone(),
            branch.clone(),
            Party { key_usage: SIGNING, ..root.clone() },
        ),
        (
            "more authorities below it",
            works.clone(),
            branch.clone(),
            Party { most_authorities_below: Some(0), ..root.clone() },
        ),
    ];
    for (says, works, branch, root) in faults {
        verify_chain(&[works, branch, root.clone()], &root, "")
            .exits(1)
            .stdout_has("no signer is trusted")
            .stdout_has(says);
    }
}

#[test]
fn a_name_alone_earns_no_trust() {
    let (works, root) = (Party::signer("Works"), Party::authority("Root"));
    verify_chain(&[Party { seed: "forged", ..works.clone() }], &works, "")
        .exits(1)
        .stdout_has("as its certificate claims");
    verify_chain(
        &[works.clone(), Party { seed: "forged", ..root.clone() }],
        &root,
        "--allow-unsigned-parts",
    )
    .exits(1);
    // Trusting a signer is no licence for it to issue certificates.
    verify_chain(&[Party::signer("Other"), works.clone()], &works, "")
        .exits(1)
        .stdout_has("not a certificate authority");
}

#[test]
fn a_certificate_is_trusted_itself_while_it_is_valid() {
    let own = Party { key_usage: SIGNING | ISSUING, ..Party::authority("Works") };
    verify_chain(std::slice::from_ref(&own), &own, "")
        .exits(0)
        .stdout_has("trusted by its own certificate");
    let old = [Party { years: (2001, 2003), ..own }];
    verify_chain(&old, &old[0], "").exits(1).stdout_has("expired on 2003-01-01");
    verify_chain(&old, &old[0], "--at 2002-06-30").exits(0);
    verify_chain(&old, &old[0], "--at yesterday").exits(2).stderr_has("2026-01-31");
}

#[test]
fn trust_comes_from_files_as_people_save_them_and_from_folders() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok(&format!("sign cell.amlx {}", sandbox.key_of("Works")));
    let pem = sandbox.text("Works.pem");
    let wide: Vec<u8> =
        format!("\u{FEFF}{pem}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let bundle = format!(
        "subject=CN = Other\n{}\nnotes\n{pem}",
        chain_pem(&[Party::signer("Other").certificate()])
    );
    for form in
        [wide, bundle.into_bytes(), format!("\u{FEFF}{}", pem.replace('\r', "")).into_bytes()]
    {
        sandbox.write("trusted/Works.CRT", form);
        sandbox.ok("verify cell.amlx --trust trusted/Works.CRT");
        sandbox.ok("verify cell.amlx --trust trusted");
    }
    sandbox.write("store/rejected/Works.pem", &pem);
    sandbox.run("verify cell.amlx --trust store").exits(2).stderr_has("holds no certificate");
    sandbox.run("verify cell.amlx --trust Works.key").exits(2).stderr_has("holds no certificate");
    sandbox.write("cut.pem", &pem[..200]);
    sandbox
        .run("verify cell.amlx --trust cut.pem")
        .exits(2)
        .stderr_has("cut.pem")
        .stderr_has("cut off");
}

#[test]
fn an_untrusted_signature_covers_nothing_for_a_trusted_one() {
    let sandbox = Sandbox::new();
    sandbox.key_of("Works");
    sandbox.write("a.amlx", Archive::container("").signed().with("a.txt", "slipped in").bytes());
    sandbox.ok(&format!("sign a.amlx {}", sandbox.key_of("Other")));
    let result = sandbox.run("verify a.amlx --trust Works.pem --format json").exits(1).json();
    assert_eq!(result["left_out_by_trusted"]["parts"], serde_json::json!(["/a.txt"]));
    sandbox.ok("verify a.amlx --trust Works.pem --trust Other.pem");
}

const PERMITTED: u8 = 0xA0;
const EXCLUDED: u8 = 0xA1;
const MAIL: u8 = 0x81;
const HOST: u8 = 0x82;
const DIRECTORY: u8 = 0xA4;

fn constrained(name: &'static str, subtrees: u8, sort: u8, base: &[u8]) -> Party {
    let value = tagged(0x30, &[&tagged(subtrees, &[&tagged(0x30, &[&tagged(sort, &[base])])])]);
    Party { critical: Some((30, value)), ..Party::authority(name) }
}

#[test]
fn name_constraints_hold_for_the_subject_too() {
    let with_mail = |address| Party { mail: Some(address), ..Party::signer("Works") };
    let cases = [
        (PERMITTED, MAIL, "example.com", with_mail("boss@other.org"), 1),
        (PERMITTED, MAIL, "example.com", with_mail("boss@EXAMPLE.com"), 0),
        (PERMITTED, MAIL, "example.com", with_mail("boss@a.example.com"), 1),
        (PERMITTED, MAIL, ".example.com", with_mail("boss@a.example.com"), 0),
        (PERMITTED, MAIL, "clerk@example.com", with_mail("boss@example.com"), 1),
        (PERMITTED, MAIL, "example.com", Party::signer("Works"), 0),
        (EXCLUDED, MAIL, "other.org", with_mail("boss@other.org"), 1),
        (EXCLUDED, MAIL, "other.org", with_mail("boss@other.org "), 1),
        (EXCLUDED, MAIL, "other.org", with_mail("boss@example.com"), 0),
        (PERMITTED, HOST, "example.com", Party::signer("badexample.com"), 1),
        (PERMITTED, HOST, "example.com", Party::signer("works.example.com"), 0),
    ];
    for (subtrees, sort, base, signer, status) in cases {
        let issuer = constrained("Branch", subtrees, sort, base.as_bytes());
        for chain in
            [vec![signer.clone(), issuer.clone()], vec![signer, issuer, Party::authority("Root")]]
        {
            let says =
                if status == 0 { "trusted through" } else { "constraint that does not allow" };
            verify_chain(&chain, chain.last().unwrap(), "").exits(status).stdout_has(says);
        }
    }
}

#[test]
fn what_is_not_supported_is_refused_as_that() {
    let works = Party::signer("Works");
    let branch = Party::authority("Branch");
    let root = Party::authority("Root");
    let any_policy = tagged(0x30, &[&tagged(0x30, &[&[6, 4, 0x55, 0x1D, 32, 0]])]);
    let address = tagged(0x30, &[&tagged(MAIL, &[b"boss@example.com"])]);
    let cases = [
        (
            "dirName",
            works.clone(),
            constrained("Branch", PERMITTED, DIRECTORY, &works.distinguished_name()),
        ),
        (
            "mail addresses",
            Party { critical: Some((17, address)), ..works.clone() },
            constrained("Branch", PERMITTED, MAIL, b"example.com"),
        ),
        (
            "certificatePolicies",
            Party { critical: Some((32, any_policy)), ..works.clone() },
            branch.clone(),
        ),
        (
            "inhibitAnyPolicy",
            works.clone(),
            Party { critical: Some((54, vec![2, 1, 0])), ..branch.clone() },
        ),
    ];
    for (says, works, branch) in cases {
        verify_chain(&[works, branch, root.clone()], &root, "")
            .exits(1)
            .stdout_has(says)
            .stdout_has("not supported")
            .never_says("does not allow");
    }
    let printable = Party { spelling: Some((0x13, b"ROOT")), ..root.clone() };
    verify_chain(&[works.clone(), printable], &root, "")
        .exits(1)
        .stdout_has("string type")
        .stdout_has("not supported");

    let mut issued = vec![works.issued_by(&branch)];
    issued.extend(
        (2010..2025)
            .map(|end| Party { years: (2001, end), ..Party::signer("Other") }.certificate()),
    );
    issued.push(branch.issued_by(&root));
    verify_issued(&works, &issued, &root, "").exits(1).stdout_has("more than 16 certificates");
    issued.remove(1);
    verify_issued(&works, &issued, &root, "").exits(0);
}

#[test]
fn handing_over_to_a_new_key_does_not_lengthen_the_path() {
    let old = Party { most_authorities_below: Some(0), ..Party::authority("Branch") };
    let mut chain = vec![Party::signer("Works"), Party { seed: "new", ..old.clone() }, old.clone()];
    verify_chain(&chain, &old, "").exits(0);
    chain.push(Party::authority("Root"));
    verify_chain(&chain, &chain[3], "")
        .exits(1)
        .stdout_has("self-issued")
        .stdout_has("not supported");
}

#[test]
fn an_unknown_critical_extension_counts_on_a_trusted_certificate_too() {
    let odd = |party| Party { critical: Some((99, vec![5, 0])), ..party };
    let own = [odd(Party::signer("Works"))];
    verify_chain(&own, &own[0], "").exits(1).stdout_has("critical extension 2.5.29.99");
    let chain = [Party::signer("Works"), odd(Party::authority("Root"))];
    verify_chain(&chain, &chain[1], "").exits(1).stdout_has("`CN=Root` has the critical extension");
    let own = [Party { critical: Some((54, vec![2, 1, 0])), ..Party::signer("Works") }];
    verify_chain(&own, &own[0], "").exits(0);
}

#[test]
fn expired_is_said_only_of_a_chain_that_holds_at_some_time() {
    let old = Party { years: (2001, 2003), ..Party::signer("Works") };
    let root = Party::authority("Root");
    for stranger in [Party::authority("Other"), Party { seed: "forged", ..root.clone() }] {
        verify_chain(&[old.clone(), stranger], &root, "")
            .exits(1)
            .stdout_has("no chain")
            .never_says("expired");
    }
    let late = Party { years: (2010, 2049), ..root.clone() };
    verify_chain(&[old.clone(), late.clone()], &late, "")
        .exits(1)
        .stdout_has("no time at which")
        .never_says("--at");
    let chain = [old, root.clone()];
    for format in ["text", "json"] {
        verify_chain(&chain, &root, &format!("--format {format}"))
            .exits(1)
            .stdout_has("expired on 2003")
            .stdout_has("--at");
    }
    for time in ["2002", "2003-01-01T00:00:00Z", "2003-01-01T00:59:59.5+01:00"] {
        verify_chain(&chain, &root, &format!("--at {time}")).exits(0);
    }
}

#[test]
fn names_in_old_string_types_are_printed_as_text() {
    for spelling in [(0x1E, &b"\0M\0\xFC\0h\0l\0e"[..]), (0x14, b"M\xFChle")] {
        let own = [Party { spelling: Some(spelling), ..Party::signer("Works") }];
        verify_chain(&own, &own[0], "").exits(0).stdout_has("CN=Mühle");
    }
}

fn also_named(party: Party, sort: u8, name: &[u8]) -> Party {
    Party { critical: Some((17, tagged(0x30, &[&tagged(sort, &[name])]))), ..party }
}

#[test]
fn a_name_constraint_is_told_as_the_reason_across_a_new_key() {
    const ADDRESS: u8 = 0x87;
    let works = Party::signer("Works");
    let new = Party { seed: "new", ..Party::authority("Root") };
    let root = constrained("Root", PERMITTED, HOST, b"a.example");
    let verify = |signer: Party, issuer: &Party, root: &Party| {
        verify_chain(&[signer, issuer.clone(), root.clone()], root, "")
    };
    verify(also_named(works.clone(), HOST, b"a.example"), &new, &root).exits(0);
    verify(also_named(works.clone(), HOST, b"b.example"), &new, &root)
        .exits(1)
        .stdout_has("does not allow `b.example`");
    verify(works.clone(), &also_named(new.clone(), HOST, b"b.example"), &root)
        .exits(1)
        .stdout_has("the name `b.example` of a self-issued certificate")
        .stdout_has("not supported");
    verify(also_named(works.clone(), HOST, b"Line 4"), &Party::authority("Branch"), &root)
        .exits(1)
        .stdout_has("not a valid host name");
    let root = constrained("Root", EXCLUDED, ADDRESS, &[10, 0, 0, 0, 255, 0, 0, 0]);
    verify(also_named(works, ADDRESS, &[10, 1, 2, 3]), &new, &root)
        .exits(1)
        .stdout_has("does not allow `10.1.2.3`");
}
