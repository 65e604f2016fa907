//! Making signatures.

use crate::support::archive::RELS;
use crate::support::documents::{caex, uses};
use crate::support::keys::{Party, chain_pem, tagged};
use crate::support::{Archive, Run, Sandbox, column};

const FIRST: &str = "package/services/digital-signature/xml-signature/signature.psdsxs";

fn with_time(sandbox: &Sandbox, time: &str, arguments: &str) -> Run {
    Run::of(arguments, sandbox.command(arguments).env("SOURCE_DATE_EPOCH", time))
}

#[test]
fn a_signature_covers_all_and_every_part_is_copied_as_it_is_stored() {
    let sandbox = Sandbox::new();
    let before =
        Archive::container(&uses(&["ä%20b.txt"])).with("%C3%A4%20b.txt", "text ".repeat(999));
    sandbox.write("a.amlx", before.bytes());
    sandbox
        .ok(&format!("sign a.amlx -o b.amlx {}", sandbox.key_of("Works")))
        .stdout_has("the signature of `CN=Works`");
    sandbox.ok("verify b.amlx --trust Works.pem").stdout_has("every part and relationship");
    let after = sandbox.archive("b.amlx");
    for name in ["plant.aml", "%C3%A4%20b.txt"] {
        assert!(after.item(name).stored == before.item(name).stored, "{name}");
    }
    assert_eq!(sandbox.rules("b.amlx"), ["missing-relationship", "signed-package"]);
    assert!(sandbox.read("a.amlx") == before.bytes());

    sandbox.write("c.amlx", after.relate(RELS, r#"Type="urn:t" Target="/plant.aml""#).bytes());
    sandbox.run("verify c.amlx --integrity-only").exits(1).stdout_has("`/_rels/.rels` has changed");
}

#[test]
fn the_xml_is_as_dotnet_demands() {
    let sandbox = Sandbox::with_cell();
    let (works, root) = (Party::signer("Works"), Party::authority("Root"));
    sandbox.write(
        "both.pem",
        chain_pem(&[root.certificate(), works.issued_by(&root)]) + &works.key_pem(),
    );
    with_time(&sandbox, "86400", "sign cell.amlx --key both.pem").exits(0);
    let xml = sandbox.archive("cell.amlx").text(FIRST);
    assert!(
        !xml.contains(['\n', '\t'])
            && !xml.contains("> ")
            && !xml.contains("</Transform>")
            && xml.ends_with("</Signature>")
    );
    assert!(
        xml.contains("<Format>YYYY-MM-DDThh:mm:ssTZD</Format><Value>1970-01-02T00:00:00Z</Value>")
    );
    assert!(xml.contains(
        r#"<Reference URI="/cell.aml?ContentType=model/vnd.automationml+xml"><DigestMethod"#
    ));
    assert!(!sandbox.archive("cell.amlx").text(RELS).contains('\n'), "POI would not verify it");
    let first_certificate = xml.split("X509Certificate>").nth(1).unwrap().trim_end_matches("</");
    assert!(chain_pem(&[works.issued_by(&root)]).replace("\r\n", "").contains(first_certificate));
}

#[test]
fn signing_is_reproducible_and_packing_with_a_key_is_the_same() {
    let sandbox = Sandbox::with_cell();
    let key = sandbox.key_of("Works");
    with_time(&sandbox, "1700000000", &format!("sign cell.amlx {key}")).exits(0);
    with_time(&sandbox, "1700000000", &format!("pack robot-cell/cell.aml -o b.amlx -j 1 {key}"))
        .exits(0);
    assert!(sandbox.read("cell.amlx") == sandbox.read("b.amlx"));
    with_time(&sandbox, "soon", &format!("sign cell.amlx {key}"))
        .exits(2)
        .stderr_has("SOURCE_DATE_EPOCH");
}

#[test]
fn further_signatures_leave_the_earlier_ones_intact_also_through_a_folder() {
    let sandbox = Sandbox::with_cell();
    for name in ["Works", "Other", "Works"] {
        sandbox.ok(&format!("sign cell.amlx {}", sandbox.key_of(name)));
    }
    sandbox.ok("unpack cell.amlx");
    sandbox.ok("pack cell -o again.amlx");
    for trusted in ["Works", "Other"] {
        let result =
            sandbox.ok(&format!("verify again.amlx --trust {trusted}.pem --format json")).json();
        assert_eq!(column(&result["signatures"], "integrity"), ["intact"; 3]);
    }
}

#[test]
fn what_has_changed_since_it_was_signed_is_signed_again_only_on_purpose() {
    let sandbox = Sandbox::new();
    let (key, changed) = (
        sandbox.key_of("Other"),
        Archive::container("").signed().replace("plant.aml", "Tests", "Other"),
    );
    sandbox.write("a.amlx", changed.bytes());
    sandbox
        .run(&format!("sign a.amlx {key}"))
        .exits(1)
        .stderr_has("`/plant.aml` has changed")
        .stderr_has("--drop-signatures");
    assert!(sandbox.read("a.amlx") == changed.bytes());
    sandbox.ok(&format!("sign a.amlx {key} --drop-signatures"));
    sandbox.ok("verify a.amlx --trust Other.pem").never_says("Works");
}

#[test]
fn a_key_that_will_not_do_is_a_clear_error_and_is_never_printed() {
    let sandbox = Sandbox::with_cell();
    sandbox.key_of("Works");
    sandbox.key_of("Other");
    let (key, before) = (sandbox.text("Works.key"), sandbox.files(""));
    let failures = [
        ("--key Works.key --cert Other.pem", "does not match the certificate of `CN=Other`"),
        ("--key Works.key", "has no certificate"),
        ("--key Works.pem --cert Works.key", "holds no certificate"),
        ("--key Works.pem", "holds no private key"),
        ("--key cell.amlx --cert Works.pem", "not in PEM"),
        ("--key none.key", "none.key"),
        ("--cert Works.pem", "--key"),
        ("--key Works.key --cert Works.pem --password secret", "--password-file"),
        ("--key Works.key --cert Works.pem -o Works.key --force", "both an input and the output"),
        ("--key Works.key --cert Works.pem -o ./Works.pem --force", "both an input and the output"),
    ];
    for (flags, says) in failures {
        for command in ["sign cell.amlx", "pack robot-cell"] {
            sandbox
                .run(&format!("{command} {flags}"))
                .exits(2)
                .stderr_has(says)
                .never_says(key.lines().nth(1).unwrap());
        }
    }
    assert!(sandbox.files("") == before);
    sandbox.write("robot-cell.amlx", key);
    sandbox
        .run("pack robot-cell --key robot-cell.amlx --cert Works.pem -f")
        .exits(2)
        .stderr_has("both an input");
}

#[test]
fn a_certificate_that_no_receiver_will_trust_is_told() {
    let sandbox = Sandbox::with_cell();
    let old = Party { years: (2001, 2002), ..Party::signer("Works") };
    sandbox.write("old.pem", old.key_pem() + &chain_pem(&[old.certificate()]));
    sandbox.ok("sign cell.amlx --key old.pem").stderr_has("expired on 2002-01-01");
    let authority = Party { is_authority: true, ..Party::signer("Works") };
    sandbox.write("issued.der", authority.issued_by(&Party::authority("Root")));
    sandbox
        .ok("sign cell.amlx --key old.pem --cert issued.der")
        .stderr_has("has to trust it directly");
}

#[test]
fn the_signing_key_is_never_packed_and_any_other_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.key_of("Works");
    sandbox.write("p/a.aml", caex(""));
    sandbox.write("p/copy of key.txt", sandbox.text("Works.key").replace('\r', ""));
    sandbox.write("p/password", "secret\n");
    sandbox
        .write("p/other.pem.bak", format!("Bag Attributes\n{}", Party::signer("Other").key_pem()));
    sandbox.write("p/public.pem", sandbox.read("Works.pem"));
    let flags = "--key Works.key --cert Works.pem --password-file p/password";
    sandbox
        .ok(&format!("pack p {flags}"))
        .stderr_has("`copy of key.txt`, `password` hold the signing key")
        .stderr_has("`other.pem.bak` holds a private key")
        .never_says("public.pem");
    let names = sandbox.archive("p.amlx").names().join(" ");
    assert!(
        !names.contains("copy") && !names.contains("password") && names.contains("other.pem.bak"),
        "{names}"
    );

    sandbox.ok("pack p -o unsigned.amlx -q").stderr_has("`copy of key.txt` holds a private key");
    sandbox.run(&format!("sign unsigned.amlx {flags}")).exits(2).stderr_has("remove it");
    sandbox.write("p/a.aml", caex(&uses(&["password"])));
    sandbox.run(&format!("pack p -f {flags}")).exits(1).stderr_has("incomplete");
}

#[test]
fn a_dry_run_signs_nothing() {
    let sandbox = Sandbox::with_cell();
    let result =
        sandbox.ok(&format!("sign cell.amlx -n --format json {}", sandbox.key_of("Works"))).json();
    assert_eq!(
        (column(&result["changes"], "part"), &result["written"]),
        (vec![format!("/{FIRST}")], &false.into())
    );
    sandbox.run("verify cell.amlx --integrity-only").exits(1);
}

#[test]
fn a_signature_that_could_not_be_verified_is_not_written() {
    let sandbox = Sandbox::with_cell();
    let key = sandbox.key_of("Works");
    sandbox.ok(&format!("sign cell.amlx {key} --max-signatures 1"));
    let before = sandbox.read("cell.amlx");
    sandbox.ok("unpack cell.amlx");
    for command in ["sign cell.amlx", "pack cell -f"] {
        let run = sandbox.run(&format!("{command} {key} --max-signatures 1"));
        run.exits(1).stderr_has("could not be verified").stderr_has("--drop-signatures");
    }
    assert!(sandbox.read("cell.amlx") == before);

    // What is canonicalized adds up over all signatures.
    let sign = format!("sign cell.amlx {key} --max-package-xml 100K");
    let refused =
        (0..32).map(|_| sandbox.run(&sign)).find(|run| run.err.contains("nothing was written"));
    refused.unwrap().exits(1).stderr_has("--max-package-xml");
    sandbox.ok("verify cell.amlx --trust Works.pem --max-package-xml 100K");

    sandbox
        .write("odd.amlx", Archive::container("").signed_with("ecdsa-sha256", "rsa-md5").bytes());
    sandbox.ok(&format!("sign odd.amlx {key}"));
}

#[test]
fn a_quiet_run_still_says_who_will_refuse_the_signature() {
    let sandbox = Sandbox::new();
    let works = Party::signer("Works");
    let branch = Party::authority("Branch");
    let root = Party::authority("Root");
    let typed = Archive::container("").related("AnyContent", "a.txt", "x");
    sandbox.write("a.amlx", typed.typed("a.txt", "text/plain;charset=utf-8").bytes());
    let sign = |issuers: &[Vec<u8>]| {
        let own = chain_pem(&[works.issued_by(&branch)]);
        sandbox.write("key.pem", works.key_pem() + &own + &chain_pem(issuers));
        sandbox.ok("sign a.amlx -q -f -o b.amlx --key key.pem")
    };
    let expired = Party { years: (2001, 2002), ..branch.clone() }.issued_by(&root);
    sign(&[branch.issued_by(&root)])
        .stderr_has("ECDSA, so tools built on .NET")
        .stderr_has("`/a.txt` has a parameter, so tools built on .NET")
        .never_says("issuer");
    sign(&[]).stderr_has("`CN=Branch` is missing");
    sign(&[root.certificate()]).stderr_has("`CN=Branch` is missing");
    sign(std::slice::from_ref(&expired)).stderr_has("`CN=Branch` expired");
    sign(&[expired, branch.issued_by(&root), root.certificate()]).never_says("issuer");
}

#[test]
fn a_token_and_a_certificate_bundle_are_named_as_what_they_are() {
    let sandbox = Sandbox::with_cell();
    sandbox.key_of("Works");
    sandbox
        .run("sign cell.amlx --key pkcs11:token=a?pin-value=4711")
        .exits(2)
        .stderr_has("token")
        .stderr_has("not supported")
        .never_says("4711");
    let bundle = tagged(0x30, &[&[6, 9, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 7, 2, 0xA0, 0]]);
    sandbox.write("der.p7b", &bundle);
    sandbox.write("pem.p7b", chain_pem(&[bundle]));
    for command in [
        "sign cell.amlx --key Works.key --cert",
        "sign cell.amlx --key",
        "verify cell.amlx --trust",
    ] {
        sandbox
            .run(&format!("{command} der.p7b"))
            .exits(2)
            .stderr_has("openssl pkcs7 -inform DER -print_certs");
        sandbox
            .run(&format!("{command} pem.p7b"))
            .exits(2)
            .stderr_has("openssl pkcs7 -print_certs");
    }
}

#[test]
fn a_whole_chain_is_judged_as_verify_would() {
    let sandbox = Sandbox::with_cell();
    let works = Party::signer("Works");
    let sign = |branch: &Party, root: &Party| {
        let chain = [works.issued_by(branch), branch.issued_by(root), root.certificate()];
        sandbox.write("key.pem", works.key_pem() + &chain_pem(&chain));
        sandbox.ok("sign cell.amlx -q -f -o b.amlx --key key.pem")
    };
    let branch = Party::authority("Branch");
    let root = Party::authority("Root");
    sign(&branch, &root).never_says("will not trust");
    sign(&branch, &Party { most_authorities_below: Some(0), ..root.clone() })
        .stderr_has("root of this chain: its issuer `CN=Root` has more authorities below it");
    sign(&Party { critical: Some((54, vec![2, 1, 0])), ..branch }, &root)
        .stderr_has("`inhibitAnyPolicy`, which is not supported");
}

#[test]
fn every_copy_of_the_key_that_is_left_out_is_named() {
    let sandbox = Sandbox::new();
    let flags = sandbox.key_of("Works");
    sandbox.write("p/plant.aml", caex(""));
    for number in 1..=6 {
        sandbox.write(format!("p/{number}.key"), sandbox.text("Works.key"));
    }
    sandbox
        .ok(&format!("pack p -q {flags}"))
        .stderr_has("`5.key`, `6.key` hold the signing key")
        .never_says("more of this rule");
    sandbox.ok("check p.amlx").never_says("private-key");
}
