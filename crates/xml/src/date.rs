//! Two forms of date that XML formats use.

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

fn split_zone(time: &str) -> (&str, &str) {
    time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn two_digits(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| text.len() == 2 && is_digits(text))
}

/// A year, perhaps a month, perhaps a day.
fn is_date(date: &str) -> bool {
    let mut fields = date.splitn(3, '-');
    let digits = fields.next().unwrap_or_default();
    let well_padded = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
    let Some(year) =
        digits.parse::<u64>().ok().filter(|&year| year > 0 && well_padded && is_digits(digits))
    else {
        return false;
    };
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = match fields.next().map_or(Some(1), two_digits) {
        Some(2) => 28 + u32::from(leap),
        Some(4 | 6 | 9 | 11) => 30,
        Some(1..=12) => 31,
        _ => return false,
    };
    fields.next().map_or(Some(1), two_digits).is_some_and(|day| (1..=days).contains(&day))
}

/// Hours and minutes, perhaps seconds, perhaps their fraction.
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

fn is_zone(zone: &str) -> bool {
    let offset = zone.strip_prefix(['+', '-']).and_then(|offset| offset.split_once(':'));
    let offset = offset.and_then(|(hours, minutes)| two_digits(hours).zip(two_digits(minutes)));
    zone == "Z" || matches!(offset, Some((0..=13, 0..=59) | (14, 0)))
}
