//! Following the issuers of a certificate upwards. The result explains a chain, and is never a basis for trust.

use super::Certificate;

impl Certificate {
    /// Returns this certificate and then its issuers among `others`, up to a root or as far as they go. This
    /// says nothing about trust.
    pub fn chain<'a>(&'a self, others: &'a [Self]) -> Vec<&'a Self> {
        let others: Vec<&Self> = others.iter().collect();
        walk(self, &others, Self::is_self_signed).unwrap_or_else(|longest| longest)
    }

    /// Returns the name of an issuer that is missing from `others`.
    ///
    /// Returns `None` if most likely only the root is missing. That is assumed if `others` has intermediates of
    /// the chain, and no root that they fail to reach.
    pub fn missing_issuer(&self, others: &[Self]) -> Option<String> {
        let chain = self.chain(others);
        let last = chain.last()?;
        let has_gap = chain.len() == 1 || others.iter().any(Self::is_self_signed);
        if !has_gap || last.is_self_signed() {
            return None;
        }
        Some(last.issuer())
    }
}

/// Returns the shortest chain from `start` to a certificate for which `is_end` is true. If there is none, the
/// error is the longest chain. A link whose signature cannot be verified is used only if there is no other way.
pub(super) fn walk<'a>(
    start: &'a Certificate,
    issuers: &[&'a Certificate],
    is_end: impl Fn(&Certificate) -> bool,
) -> Result<Vec<&'a Certificate>, Vec<&'a Certificate>> {
    search(start, issuers, &is_end, false).or_else(|_| search(start, issuers, &is_end, true))
}

/// Searches breadth first, and uses each issuer at most once.
fn search<'a>(
    start: &'a Certificate,
    issuers: &[&'a Certificate],
    is_end: impl Fn(&Certificate) -> bool,
    accepts_unverified: bool,
) -> Result<Vec<&'a Certificate>, Vec<&'a Certificate>> {
    let mut chains = vec![vec![start]];
    let mut unused: Vec<&Certificate> = issuers.to_vec();
    unused.retain(|&issuer| issuer != start);
    let mut next = 0;
    while let Some(chain) = chains.get(next).cloned() {
        let last = chain[chain.len() - 1];
        if is_end(last) {
            return Ok(chain);
        }
        let has_issued =
            |issuer: &mut &Certificate| last.is_issued_by(issuer).unwrap_or(accepts_unverified);
        for issuer in unused.extract_if(.., has_issued) {
            chains.push([&chain[..], &[issuer]].concat());
        }
        next += 1;
    }
    Err(chains.pop().unwrap_or_default())
}
