//! Keys as OpenSSL writes them.

use crate::support::documents::caex;
use crate::support::{Run, Sandbox, workspace};

impl Sandbox {
    #[track_caller]
    pub fn openssl(&self, arguments: &str) {
        self.shell(&format!("openssl {arguments}")).exits(0);
    }

    /// Writes `key.pem` and `cert.pem`. `kind` is as in `rsa:2048` or `P-256`.
    pub fn make_key(&self, kind: &str) {
        let kind = if kind.starts_with("P-") {
            format!("ec -pkeyopt ec_paramgen_curve:{kind}")
        } else {
            kind.to_owned()
        };
        self.openssl(&format!(
            "req -x509 -newkey {kind} -nodes -subj /CN=Works -keyout key.pem -out cert.pem"
        ));
    }
}

#[test]
#[ignore = "needs openssl"]
fn every_form_of_a_key_signs() {
    let conversions = [
        "pkey -in key.pem -traditional",
        "pkey -in key.pem -outform DER",
        "pkcs8 -topk8 -in key.pem -passout pass:geheim",
        "pkcs8 -topk8 -in key.pem -passout pass:geheim -outform DER",
        "pkcs8 -topk8 -in key.pem -passout pass:geheim -v2 des3 -v2prf hmacWithSHA1",
        "pkcs8 -topk8 -in key.pem -passout pass:geheim -scrypt",
        "pkcs12 -export -inkey key.pem -in cert.pem -passout pass:geheim",
        "pkcs12 -export -inkey key.pem -in cert.pem -passout pass:geheim -legacy",
    ];
    for kind in ["rsa:2048", "P-256", "P-384", "P-521"] {
        let sandbox = Sandbox::with_cell();
        sandbox.make_key(kind);
        sandbox.write("password.txt", "\u{FEFF}geheim\r\n");
        for conversion in conversions {
            sandbox.openssl(&format!("{conversion} -out other.key"));
            let certificate = if conversion.starts_with("pkcs12") { "" } else { "--cert cert.pem" };
            sandbox.ok(&format!("sign cell.amlx -f -o b.amlx --key other.key {certificate} --password-file password.txt"));
            sandbox.ok("verify b.amlx --trust cert.pem");
            sandbox.write("robot-cell/other.bin", sandbox.read("other.key"));
            sandbox.ok("pack robot-cell -n").stderr_has("`other.bin` holds a private key");
        }
    }
}

#[test]
#[ignore = "needs openssl"]
fn a_password_comes_from_the_environment_or_a_prompt_and_a_wrong_one_is_told() {
    let sandbox = Sandbox::with_cell();
    sandbox.make_key("P-256");
    for conversion in ["pkcs8 -topk8 -in key.pem", "pkcs12 -export -inkey key.pem -in cert.pem"] {
        sandbox.openssl(&format!("{conversion} -passout pass:größe -out locked.key"));
        let sign = "sign cell.amlx --key locked.key --cert cert.pem";
        let with =
            |password| Run::of(sign, sandbox.command(sign).env("AMLX_KEY_PASSWORD", password));
        with("größe").exits(0);
        with("wrong").exits(2).stderr_has("the password for the key is wrong");
        sandbox.run(sign).exits(2).stderr_has("AMLX_KEY_PASSWORD");
        let binary = crate::support::binary().display();
        sandbox
            .shell(&format!("echo größe | script -qec '{binary} {sign}' /dev/null"))
            .exits(0)
            .stdout_has("Password for locked.key");
    }
    sandbox.openssl("pkcs12 -export -inkey key.pem -in cert.pem -passout pass: -out open.pfx");
    sandbox.ok("sign cell.amlx --key open.pfx");
}

#[test]
#[ignore = "needs openssl"]
fn a_key_in_pkcs12_needs_no_local_key_id() {
    let sandbox = Sandbox::with_cell();
    sandbox.make_key("P-256");
    sandbox.openssl("pkcs12 -export -inkey key.pem -nocerts -passout pass: -out bare.pfx");
    sandbox
        .shell("openssl pkcs12 -in bare.pfx -passin pass: -nodes")
        .exits(0)
        .never_says("localKeyID");
    sandbox.ok("sign cell.amlx --key bare.pfx --cert cert.pem");
}

#[test]
#[ignore = "needs openssl"]
fn a_key_that_is_too_short_or_of_another_sort_is_refused() {
    let sandbox = Sandbox::with_cell();
    for (kind, says) in [
        ("rsa:1024", "1024 bits, which is too short"),
        ("rsa:512", "too short"),
        ("ed25519", "neither RSA"),
        ("rsa-pss", "restricted to PSS"),
    ] {
        sandbox.make_key(kind);
        sandbox.run("sign cell.amlx --key key.pem --cert cert.pem").exits(2).stderr_has(says);
    }
    sandbox.make_key("rsa:2048");
    for old_way in ["rsa -traditional -aes128", "pkcs8 -topk8 -v1 PBE-SHA1-3DES"] {
        sandbox.openssl(&format!("{old_way} -in key.pem -passout pass:geheim -out old.pem"));
        sandbox
            .run("sign cell.amlx --key old.pem --cert cert.pem")
            .exits(2)
            .stderr_has("openssl pkcs8 -topk8");
    }
    sandbox.openssl("crl2pkcs7 -nocrl -certfile cert.pem -out chain.p7b");
    sandbox
        .run("sign cell.amlx --key key.pem --cert chain.p7b")
        .exits(2)
        .stderr_has("openssl pkcs7");
}

#[test]
#[ignore = "needs openssl"]
fn the_manual_leads_from_a_key_to_a_verified_delivery() {
    let sandbox = Sandbox::new();
    sandbox.write("plant.aml", caex(""));
    let page = std::fs::read_to_string(workspace().join("docs/signing.md")).unwrap();
    let blocks =
        page.split("```sh\n").skip(1).take(2).map(|rest| rest.split("```").next().unwrap());
    let script = blocks
        .collect::<String>()
        .replace("openssl req", "openssl req -passout env:AMLX_KEY_PASSWORD");
    sandbox
        .shell(&format!("set -e; export AMLX_KEY_PASSWORD=geheim\n{script}"))
        .exits(0)
        .stdout_has("completely signed by a trusted signer");
}

#[test]
#[ignore = "needs openssl"]
fn a_chain_of_openssl_is_trusted_unless_it_is_weak() {
    let sandbox = Sandbox::with_cell();
    sandbox
        .write("signer.cnf", "keyUsage=critical,digitalSignature\nextendedKeyUsage=codeSigning\n");
    sandbox
        .openssl("req -newkey rsa:2048 -nodes -subj /CN=Signer -keyout signer.key -out signer.csr");
    let pss = "-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen";
    let ways = [
        ("rsa:2048", "", 0, "trusted through"),
        ("P-384", "", 0, "trusted through"),
        ("rsa:2048", &format!("{pss}:digest"), 0, "trusted through"),
        ("rsa:2048", &format!("{pss}:max"), 1, "a salt length or mask that does not match"),
        ("rsa:2048", "-sha1", 1, "SHA-1, which is too weak"),
        ("rsa:2048", "-sha224", 1, "1.2.840.113549.1.1.14, which is not supported"),
        ("rsa:1024", "", 1, "1024 bits, which is too short"),
        ("rsa-pss", &format!("{pss}:digest"), 1, "restricted to PSS, which is not supported"),
        ("ec -pkeyopt ec_paramgen_curve:brainpoolP256r1", "", 1, "key that is not supported"),
        ("ed25519", "", 1, "not supported"),
    ];
    for (root, flags, status, says) in ways {
        sandbox.make_key(root);
        sandbox.openssl(&format!("x509 -req -in signer.csr -CA cert.pem -CAkey key.pem -extfile signer.cnf {flags} -out signer.pem"));
        sandbox.openssl("pkcs12 -export -inkey signer.key -in signer.pem -certfile cert.pem -passout pass: -out signer.pfx");
        sandbox.ok("sign cell.amlx -f -o b.amlx --key signer.pfx");
        sandbox.run("verify b.amlx --trust cert.pem").exits(status).stdout_has(says);
        if says.contains("which is too") {
            let checked = sandbox.run("check b.amlx --profile uafx --all");
            checked.stdout_has("error[uafx-signature]: the signature has the certificate");
        }
        assert_eq!(
            sandbox
                .ok("cat b.amlx package/services/digital-signature/xml-signature/signature.psdsxs")
                .out
                .matches("<X509Certificate>")
                .count(),
            2
        );
    }
}

#[test]
#[ignore = "needs openssl"]
fn the_signing_key_is_left_out_wherever_it_lies_open() {
    let sandbox = Sandbox::new();
    sandbox.write("p/plant.aml", caex(""));
    let pack = "pack p -f --key key.pem --cert cert.pem";
    for kind in ["rsa:2048", "P-256"] {
        sandbox.make_key(kind);
        for flags in ["-keypbe NONE", "-keypbe NONE -certpbe NONE"] {
            sandbox.openssl(&format!("pkcs12 -export -inkey key.pem -in cert.pem -passout pass:geheim {flags} -out p/copy.bin"));
            sandbox.ok(pack).stderr_has("`copy.bin` is the signing key");
        }
    }
    let other = sandbox.key_of("Other");
    sandbox.ok(&format!("pack p -f {other}")).stderr_has("`copy.bin` holds a private key");
    sandbox.write("p/copy.bin", sandbox.text("Other.key") + &sandbox.text("key.pem"));
    sandbox.ok(pack).stderr_has("`copy.bin` is the signing key");
}

#[test]
#[ignore = "needs openssl"]
fn a_signer_without_a_subject_is_shown_by_its_alternative_name() {
    let sandbox = Sandbox::with_cell();
    sandbox.openssl("req -x509 -newkey rsa:2048 -nodes -subj / -addext subjectAltName=critical,email:boss@example.com -keyout key.pem -out cert.pem");
    sandbox.ok("sign cell.amlx --key key.pem --cert cert.pem");
    sandbox.ok("verify cell.amlx --trust cert.pem").stdout_has("boss@example.com");
}
