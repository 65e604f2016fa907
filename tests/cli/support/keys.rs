//! Keys on P-256 and certificates for them, made field by field so that each can be wrong in one way.

use p256::ecdsa::signature::Signer;
use p256::ecdsa::{Signature, SigningKey};
use p256::pkcs8::{EncodePrivateKey, EncodePublicKey};
use sha2::{Digest, Sha256};

use super::Sandbox;

const SEQUENCE: u8 = 0x30;
const ECDSA_WITH_SHA256: &[u8] = &[0x2A, 0x86, 0x48, 0xCE, 0x3D, 0x04, 0x03, 0x02];
const EMAIL_ADDRESS: &[u8] = &[0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 9, 1];
pub const SIGNING: u8 = 0x80;
pub const ENCRYPTING: u8 = 0x20;
pub const ISSUING: u8 = 0x04;

/// Somebody with a key, which follows from the seed, and what a certificate is to say about them.
#[derive(Clone)]
pub struct Party {
    pub name: &'static str,
    pub seed: &'static str,
    pub is_authority: bool,
    pub most_authorities_below: Option<u8>,
    pub key_usage: u8,
    pub is_for_servers: bool,
    /// The years of validity, within 2001 to 2049.
    pub years: (u32, u32),
    /// The tag and the bytes of the name, if it is not to be written in UTF-8.
    pub spelling: Option<(u8, &'static [u8])>,
    /// An address in the subject.
    pub mail: Option<&'static str>,
    /// The last number and the value of a critical extension below 2.5.29.
    pub critical: Option<(u8, Vec<u8>)>,
}

impl Party {
    pub fn signer(name: &'static str) -> Self {
        Self {
            name,
            seed: name,
            is_authority: false,
            most_authorities_below: None,
            key_usage: SIGNING,
            is_for_servers: false,
            years: (2001, 2049),
            spelling: None,
            mail: None,
            critical: None,
        }
    }

    pub fn authority(name: &'static str) -> Self {
        Self { is_authority: true, key_usage: ISSUING, ..Self::signer(name) }
    }

    fn key(&self) -> SigningKey {
        SigningKey::from_slice(&Sha256::digest(self.seed)).unwrap()
    }

    pub fn sign(&self, message: &[u8]) -> Signature {
        self.key().sign(message)
    }

    pub fn key_pem(&self) -> String {
        pem_of("PRIVATE KEY", self.key().to_pkcs8_der().unwrap().as_bytes())
    }

    /// Issued by itself.
    pub fn certificate(&self) -> Vec<u8> {
        self.issued_by(self)
    }

    pub fn issued_by(&self, issuer: &Self) -> Vec<u8> {
        let algorithm = tagged(SEQUENCE, &[&tagged(6, &[ECDSA_WITH_SHA256])]);
        let time = |year: u32| tagged(0x17, &[format!("{:02}0101000000Z", year % 100).as_bytes()]);
        let body = tagged(
            SEQUENCE,
            &[
                &[0xA0, 3, 2, 1, 2],
                &[2, 1, 1],
                &algorithm,
                &issuer.distinguished_name(),
                &tagged(SEQUENCE, &[&time(self.years.0), &time(self.years.1)]),
                &self.distinguished_name(),
                self.key().verifying_key().to_public_key_der().unwrap().as_bytes(),
                &tagged(0xA3, &[&self.extensions()]),
            ],
        );
        tagged(
            SEQUENCE,
            &[&body, &algorithm, &tagged(3, &[&[0], issuer.sign(&body).to_der().as_bytes()])],
        )
    }

    pub fn distinguished_name(&self) -> Vec<u8> {
        let level = |id: &[u8], tag: u8, text: &[u8]| {
            tagged(0x31, &[&tagged(SEQUENCE, &[&tagged(6, &[id]), &tagged(tag, &[text])])])
        };
        let (tag, name) = self.spelling.unwrap_or((0x0C, self.name.as_bytes()));
        let mail = self.mail.map(|address| level(EMAIL_ADDRESS, 0x16, address.as_bytes()));
        tagged(SEQUENCE, &[&level(&[0x55, 4, 3], tag, name), &mail.unwrap_or_default()])
    }

    fn extensions(&self) -> Vec<u8> {
        let extension = |id: u8, value: Vec<u8>| {
            tagged(SEQUENCE, &[&[6, 3, 0x55, 0x1D, id], &tagged(4, &[&value])])
        };
        let is_authority: &[u8] = if self.is_authority { &[1, 1, 0xFF] } else { &[] };
        let most_below = self.most_authorities_below.map_or(Vec::new(), |most| vec![2, 1, most]);
        let mut all = extension(19, tagged(SEQUENCE, &[is_authority, &most_below]));
        all.extend(extension(
            15,
            vec![3, 2, self.key_usage.trailing_zeros() as u8, self.key_usage],
        ));
        if self.is_for_servers {
            all.extend(extension(37, tagged(SEQUENCE, &[&[6, 8, 0x2B, 6, 1, 5, 5, 7, 3, 1]])));
        }
        if let Some((id, value)) = &self.critical {
            let head = [6, 3, 0x55, 0x1D, *id, 1, 1, 0xFF];
            all.extend(tagged(SEQUENCE, &[&head, &tagged(4, &[value])]));
        }
        tagged(SEQUENCE, &[&all])
    }
}

pub fn tagged(tag: u8, pieces: &[&[u8]]) -> Vec<u8> {
    let content = pieces.concat();
    let length = match (content.len() as u16).to_be_bytes() {
        [0, short @ ..0x80] => vec![short],
        [0, low] => vec![0x81, low],
        [high, low] => vec![0x82, high, low],
    };
    [vec![tag], length, content].concat()
}

fn pem_of(label: &str, der: &[u8]) -> String {
    pem::encode(&pem::Pem::new(label, der))
}

pub fn chain_pem(certificates: &[Vec<u8>]) -> String {
    certificates.iter().map(|der| pem_of("CERTIFICATE", der)).collect()
}

impl Sandbox {
    /// Writes `NAME.key` and `NAME.pem`, and gives the flags that sign with them.
    pub fn key_of(&self, name: &'static str) -> String {
        let party = Party::signer(name);
        self.write(format!("{name}.key"), party.key_pem());
        self.write(format!("{name}.pem"), chain_pem(&[party.certificate()]));
        format!("--key {name}.key --cert {name}.pem")
    }
}
