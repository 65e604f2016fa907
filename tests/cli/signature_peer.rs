//! Signatures beside another implementation. `AMLX_PEER` names a program that signs and verifies with
//! Apache Santuario and POI.

use crate::corpus::{engine, files_below};
use crate::support::{Run, Sandbox, column};

fn peer(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.shell(&format!(
        "{} {arguments}",
        std::env::var("AMLX_PEER").expect("AMLX_PEER is not set")
    ))
}

#[test]
#[ignore = "needs AMLX_PEER"]
fn the_peer_accepts_what_we_sign() {
    for kind in ["rsa:2048", "rsa:4608", "P-256", "P-384", "P-521"] {
        let sandbox = Sandbox::with_cell();
        sandbox.make_key(kind);
        // POI cannot tell where core properties are signed, or a name has an escape as in the cell.
        sandbox.ok("pack linked-conveyor --key key.pem --cert cert.pem");
        sandbox.ok("sign linked-conveyor.amlx --key key.pem --cert cert.pem");
        assert_eq!(
            peer(&sandbox, "verify linked-conveyor.amlx").exits(0).out.matches("poi=valid").count(),
            2,
            "{kind}"
        );
        sandbox.ok("sign cell.amlx --key key.pem --cert cert.pem");
        peer(&sandbox, "verify cell.amlx").exits(0);
    }
}

#[test]
#[ignore = "needs AMLX_PEER"]
fn we_accept_each_variant_that_the_peer_signs_and_sign_beside_it() {
    let of_rsa = [
        "",
        "--digest=sha1",
        "--digest=sha384",
        "--digest=sha512",
        "--relationships=types",
        "--relationships=whole",
        "--relationships=raw",
        "--certificate-part",
        "--c14n11",
        "--c14n11 --relationships=whole",
        "--pss",
        "--pss --digest=sha1",
        "--pss --digest=sha384",
        "--pss --digest=sha512",
    ];
    let of_curves = &of_rsa[..4];
    for (kind, variants) in [
        ("rsa:2048", &of_rsa[..]),
        ("rsa:1024", &[""]),
        ("P-256", of_curves),
        ("P-384", of_curves),
        ("P-521", of_curves),
    ] {
        let sandbox = Sandbox::with_cell();
        sandbox.make_key(kind);
        for variant in variants {
            peer(&sandbox, &format!("sign cell.amlx key.pem cert.pem b.amlx {variant}")).exits(0);
            let result = sandbox.ok("verify b.amlx --trust cert.pem --format json").json();
            let is_weak = variant.contains("sha1") || kind == "rsa:1024";
            assert_eq!(result["signatures"][0]["strength"]["weak"], is_weak, "{kind} {variant}");
            assert_eq!(
                sandbox.run("check b.amlx --profile uafx").out.contains("which is not allowed"),
                !is_for_uafx(kind, variant),
                "{kind} {variant}"
            );
            sandbox.ok(&format!("sign b.amlx {}", sandbox.key_of("Other")));
            sandbox.ok("verify b.amlx --trust Other.pem");
        }
        peer(&sandbox, "sign b.amlx key.pem cert.pem c.amlx").exits(0);
        peer(&sandbox, "verify c.amlx").exits(0);
        assert_eq!(
            column(
                &sandbox.ok("verify c.amlx --trust Other.pem --format json").json()["signatures"],
                "integrity"
            ),
            ["intact"; 3]
        );
    }
}

fn is_for_uafx(kind: &str, variant: &str) -> bool {
    let hash = variant.split_once("--digest=").map_or("sha256", |(_, hash)| hash);
    matches!(
        (kind, hash),
        ("rsa:2048" | "P-256", "sha256") | ("P-384", "sha384") | ("P-521", "sha512")
    )
}

#[test]
#[ignore = "needs AMLX_CORPUS and AMLX_PEER"]
fn a_signature_is_added_to_those_of_other_producers_or_refused() {
    for file in [files_below("opc/signed"), files_below("opc/signed-more")].concat() {
        let sandbox = Sandbox::new();
        sandbox.write("in.zip", std::fs::read(&file).unwrap());
        let run = sandbox.run(&format!("sign in.zip {}", sandbox.key_of("Works")));
        if run.err.contains("--drop-signatures") {
            // One is broken as it is, and one signs the very list of signatures.
            assert!(
                ["invalidsig.docx", "OpenVsixSignToolTest-Signed.vsix"]
                    .iter()
                    .any(|name| file.ends_with(name)),
                "{}",
                run.err
            );
            continue;
        }
        sandbox.ok("verify in.zip --trust Works.pem");
        peer(&sandbox, "verify in.zip").exits(0);
    }
}

#[test]
#[ignore = "needs AMLX_ORACLE"]
fn aml_engine_reads_a_signed_container_and_a_descriptor_whole() {
    let sandbox = Sandbox::with_cell();
    let key = sandbox.key_of("Works");
    sandbox.ok(&format!("sign cell.amlx -o signed.amlx {key}"));
    sandbox.ok(&format!("pack robot-cell/cell.aml -o fx.amlx {key} --profile uafx --identifier urn:a --descriptor-version 1.0.0.0 --fx-version 1"));
    let [unsigned, signed, descriptor] =
        ["cell.amlx", "signed.amlx", "fx.amlx"].map(|file| engine(&sandbox, &["read", file]));
    assert_eq!(
        (&signed["errors"], &signed["related"]),
        (&serde_json::json!([]), &unsigned["related"])
    );
    assert_eq!(
        (&descriptor["errors"], &descriptor["related"]),
        (&serde_json::json!([]), &unsigned["related"])
    );
}

#[test]
#[ignore = "needs AMLX_CORPUS"]
fn the_foundations_libraries_are_no_descriptors_until_they_are_packed_as_such() {
    for file in files_below("amlx/opcf-uafx")
        .iter()
        .filter(|file| file.extension().is_some_and(|extension| extension == "amlx"))
    {
        let sandbox = Sandbox::new();
        sandbox.write("in.amlx", std::fs::read(file).unwrap());
        sandbox
            .run("check in.amlx --profile uafx")
            .exits(1)
            .stdout_has("relates no manifest")
            .stdout_has("is not signed")
            .never_says("uafx-library");
        sandbox.ok("unpack in.amlx");
        let key = sandbox.key_of("Works");
        sandbox.ok(&format!("pack in -o fx.amlx {key} --profile uafx --identifier urn:a --descriptor-version 1.0.0.0 --fx-version 1")).never_says("uafx-");
    }
}
