//! Parsing the time at which certificates have to be valid, as a user writes it.

use std::time::{Duration, SystemTime};

use amlx_xml::is_w3cdtf;
use x509_cert::der::DateTime;

/// Parses any form of W3CDTF, since a signature may state its time in any. A year, month or day means its start.
pub(super) fn parse(text: &str) -> Option<SystemTime> {
    if !is_w3cdtf(text) {
        return None;
    }
    let (date, time) = text.split_once('T').unwrap_or((text, "00:00Z"));
    let (clock, zone) = time.split_at(time.find(['Z', '+', '-'])?);
    let offset = match zone.split_at(1) {
        ("+", ahead) => -seconds(ahead)?,
        ("-", behind) => seconds(behind)?,
        _ => 0,
    };
    let since_1970 = start_of(date)? + seconds(clock.split('.').next()?)? + offset;
    SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(since_1970.max(0).unsigned_abs()))
}

/// Returns the start of a date in seconds since 1970. An earlier year counts as 1970 and a year after 9999 as
/// the end of 9999, since no readable certificate is valid outside these years.
fn start_of(date: &str) -> Option<i64> {
    let mut fields = date.split('-');
    let day = match fields.next()?.parse::<u64>().ok()? {
        ..1970 => return Some(0),
        10_000.. => DateTime::INFINITY,
        year => {
            let mut next = || fields.next().map_or(Some(1), |field| field.parse().ok());
            DateTime::new(year.try_into().ok()?, next()?, next()?, 0, 0, 0).ok()?
        }
    };
    day.unix_duration().as_secs().try_into().ok()
}

/// Converts `hh:mm` or `hh:mm:ss` to seconds.
fn seconds(clock: &str) -> Option<i64> {
    let mut total = 0;
    for (field, unit) in clock.split(':').zip([3600, 60, 1]) {
        total += field.parse::<i64>().ok()? * unit;
    }
    Some(total)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn every_form_that_a_signature_may_claim_is_read() {
        for (text, plain) in [
            ("2026", "2026-01-01T00:00:00Z"),
            ("2026-03", "2026-03-01T00:00:00Z"),
            ("2026-03-04T05:06Z", "2026-03-04T05:06:00Z"),
            ("2026-03-04T05:06:07.8+05:30", "2026-03-03T23:36:07Z"),
            ("2026-03-04T23:06:07-01:00", "2026-03-05T00:06:07Z"),
            ("1601-01-01T00:00:00Z", "1970-01-01T00:00:00Z"),
            ("9999-12-31T23:59:59Z", "9999-12-31T23:59:59Z"),
        ] {
            let expected = plain.parse::<super::DateTime>().unwrap().to_system_time();
            assert_eq!(parse(text), Some(expected), "{text}");
        }
        assert_eq!(parse("2026-02-30"), None);
    }
}
