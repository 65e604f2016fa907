//! Checking the two forms of date that XML formats use: `xsd:dateTime` and W3CDTF.

/// Whether `text` is an `xsd:dateTime`.
pub fn is_date_time(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let Some((date, time)) = unsigned.split_once('T') else { return false };
    let (clock, zone) = split_zone(time);
    date.matches('-').count() == 2
        && is_date(date)
        && clock.len() >= 8
        && is_clock(clock)
        && (zone.is_empty() || is_zone(zone))
}

/// Whether `text` is in one of the six forms of W3CDTF.
pub fn is_w3cdtf(text: &str) -> bool {
    let Some((date, time)) = text.split_once('T') else { return is_date(text) };
    let (clock, zone) = split_zone(time);
    date.len() == 10 && is_date(date) && is_clock(clock) && is_zone(zone)
}

/// Splits a time into the time of day and the time zone. The zone may be empty.
fn split_zone(time: &str) -> (&str, &str) {
    time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Parses a field of exactly two digits.
fn two_digits(text: &str) -> Option<u32> {
    if text.len() != 2 || !is_digits(text) {
        return None;
    }
    text.parse().ok()
}

/// Whether `date` is a valid `YYYY`, `YYYY-MM` or `YYYY-MM-DD`.
fn is_date(date: &str) -> bool {
    let mut fields = date.splitn(3, '-');
    let digits = fields.next().unwrap_or_default();
    let well_padded = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
    if !well_padded || !is_digits(digits) {
        return false;
    }
    let Ok(year @ 1..) = digits.parse::<u64>() else { return false };
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = match fields.next().map_or(Some(1), two_digits) {
        Some(2) => 28 + u32::from(leap),
        Some(4 | 6 | 9 | 11) => 30,
        Some(1..=12) => 31,
        _ => return false,
    };
    fields.next().map_or(Some(1), two_digits).is_some_and(|day| (1..=days).contains(&day))
}

/// Whether `clock` is a valid `hh:mm`, `hh:mm:ss` or `hh:mm:ss.s`.
fn is_clock(clock: &str) -> bool {
    let (whole, fraction) = clock.split_once('.').unwrap_or((clock, "0"));
    let fields: Option<Vec<u32>> = whole.split(':').map(two_digits).collect();
    match fields.as_deref() {
        Some([0..=23, 0..=59]) => whole == clock,
        Some([0..=23, 0..=59, 0..=59]) => is_digits(fraction),
        Some([24, 0, 0]) => is_digits(fraction) && fraction.bytes().all(|digit| digit == b'0'),
        _ => false,
    }
}

/// Whether `zone` is `Z`, or an offset such as `+01:00` of at most 14 hours.
fn is_zone(zone: &str) -> bool {
    let Some(offset) = zone.strip_prefix(['+', '-']) else { return zone == "Z" };
    let Some((hours, minutes)) = offset.split_once(':') else { return false };
    matches!(
        (two_digits(hours), two_digits(minutes)),
        (Some(0..=13), Some(0..=59)) | (Some(14), Some(0))
    )
}
