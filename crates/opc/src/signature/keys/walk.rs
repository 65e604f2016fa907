//! Following issuers from a certificate upwards. This explains a chain, and never earns trust.

use super::Certificate;

impl Certificate {
    /// Itself and then its issuers among `others`, up to a root or as far as they go. Nothing is said about trust.
    pub fn chain<'a>(&'a self, others: &'a [Self]) -> Vec<&'a Self> {
        let others: Vec<&Self> = others.iter().collect();
        walk(self, &others, Self::is_self_signed).unwrap_or_else(|longest| longest)
    }

    /// The name of an issuer that `others` lack, unless that is most likely just the root: intermediates
    /// are there, and no root that they fail to reach.
    pub fn missing_issuer(&self, others: &[Self]) -> Option<String> {
        let chain = self.chain(others);
        let last = chain.last()?;
        let has_gap = chain.len() == 1 || others.iter().any(Self::is_self_signed);
        (has_gap && !last.is_self_signed()).then(|| last.issuer())
    }
}

/// The shortest chain from `start` to an end, or else the longest that there is. A link whose signature
/// cannot be checked is taken only if there is no way without such.
pub(super) fn walk<'a>(
    start: &'a Certificate,
    issuers: &[&'a Certificate],
    is_end: impl Fn(&Certificate) -> bool,
) -> Result<Vec<&'a Certificate>, Vec<&'a Certificate>> {
    let search = |takes_unchecked: bool| {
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
                |issuer: &mut &Certificate| last.is_issued_by(issuer).unwrap_or(takes_unchecked);
            let found = unused.extract_if(.., has_issued);
            chains.extend(found.map(|issuer| [&chain[..], &[issuer]].concat()));
            next += 1;
        }
        Err(chains.pop().unwrap_or_default())
    };
    search(false).or_else(|_| search(true))
}
