//! Who is trusted: a certificate itself, or one with a sound chain.

use crate::support::keys::{ENCRYPTING, ISSUING, Party, SIGNING, chain_pem};
use crate::support::{Archive, Run, Sandbox};

/// `chain` goes from the signer to the root, each issued by the next. The root is not embedded.
fn verify_chain(chain: &[Party], trusted: &Party, flags: &str) -> Run {
    let sandbox = Sandbox::new();
    let issued: Vec<Vec<u8>> = match chain {
        [only] => vec![only.certificate()],
        _ => chain.windows(2).map(|pair| pair[0].issued_by(&pair[1])).collect(),
    };
    sandbox.write("a.amlx", Archive::container("").bytes());
    sandbox.write("key.pem", chain[0].key_pem());
    sandbox.write("chain.pem", chain_pem(&issued));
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
        .says("trusted through CN=Root");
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
            "rules out signatures",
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
            "that of an authority",
            Party { is_authority: true, ..works.clone() },
            branch.clone(),
            root.clone(),
        ),
        ("has expired", works.clone(), Party { years: expired, ..branch.clone() }, root.clone()),
        (
            "no certificate authority",
            works.clone(),
            Party { is_authority: false, ..branch.clone() },
            root.clone(),
        ),
        (
            "rules out issuing",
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
            "`CN=Root` is no certificate authority",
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
            "fewer authorities",
            works.clone(),
            branch.clone(),
            Party { most_authorities_below: Some(0), ..root.clone() },
        ),
    ];
    for (says, works, branch, root) in faults {
        verify_chain(&[works, branch, root.clone()], &root, "")
            .exits(1)
            .says("no signer is trusted")
            .says(says);
    }
}

#[test]
fn a_name_alone_earns_no_trust() {
    let (works, root) = (Party::signer("Works"), Party::authority("Root"));
    verify_chain(&[Party { seed: "forged", ..works.clone() }], &works, "")
        .exits(1)
        .says("as its certificate claims");
    verify_chain(
        &[works.clone(), Party { seed: "forged", ..root.clone() }],
        &root,
        "--allow-unsigned-parts",
    )
    .exits(1);
    // Trusting a signer is no licence for it to issue certificates.
    verify_chain(&[Party::signer("Other"), works.clone()], &works, "")
        .exits(1)
        .says("no certificate authority");
}

#[test]
fn a_certificate_is_trusted_itself_while_it_is_valid() {
    let own = Party { key_usage: SIGNING | ISSUING, ..Party::authority("Works") };
    verify_chain(std::slice::from_ref(&own), &own, "")
        .exits(0)
        .says("trusted by its own certificate");
    let old = [Party { years: (2001, 2003), ..own }];
    verify_chain(&old, &old[0], "").exits(1).says("expired on 2003-01-01");
    verify_chain(&old, &old[0], "--at 2002-06-30").exits(0);
    verify_chain(&old, &old[0], "--at yesterday").exits(2).says("2026-01-31");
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
    sandbox.run("verify cell.amlx --trust store").exits(2).says("holds no certificate");
    sandbox.run("verify cell.amlx --trust Works.key").exits(2).says("holds no certificate");
    sandbox.write("cut.pem", &pem[..200]);
    sandbox.run("verify cell.amlx --trust cut.pem").exits(2).says("cut.pem").says("cut off");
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
