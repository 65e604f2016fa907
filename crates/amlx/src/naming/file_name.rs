//! Tells which paths an operating system allows for files.
//!
//! This module only looks at text, so the rules of Windows can be tested on any system.

/// The longest name of one file or folder: in characters on Windows, and in bytes elsewhere.
const LONGEST_SEGMENT: usize = 255;

/// Returns why Windows cannot have a file at this relative path, or `None` if it can.
pub(crate) fn windows_fault(path: &str) -> Option<&'static str> {
    for segment in path.split('/') {
        // `:` would name a drive or a hidden stream, and `\` a folder.
        if segment.contains(['<', '>', ':', '"', '\\', '|', '?', '*']) {
            return Some("Windows allows none of `<>:\"\\|?*` in a name");
        }
        if segment.contains(|c| c < ' ') {
            return Some("Windows allows no control character in a name");
        }
        if segment.ends_with([' ', '.']) {
            return Some("Windows drops a space or dot at the end of a name");
        }
        if is_device(segment) {
            return Some("Windows reserves the name for a device");
        }
        if segment.encode_utf16().count() > LONGEST_SEGMENT {
            return Some("a name has more than 255 characters");
        }
    }
    None
}

/// Returns why Linux and macOS cannot have a file at this relative path, or `None` if they can.
pub(crate) fn unix_fault(path: &str) -> Option<&'static str> {
    for segment in path.split('/') {
        if segment.contains('\0') {
            return Some("no system allows NUL in a name");
        }
        if segment.len() > LONGEST_SEGMENT {
            return Some("a name has more than 255 bytes");
        }
    }
    None
}

/// Returns why this system cannot have a file at this relative path, or `None` if it can.
pub(crate) fn host_fault(path: &str) -> Option<&'static str> {
    if cfg!(windows) { windows_fault(path) } else { unix_fault(path) }
}

/// Whether Windows reserves a name for a device. It does so with any extension and in any folder.
fn is_device(segment: &str) -> bool {
    let stem = segment.split('.').next().unwrap_or_default().trim_end_matches(' ');
    let stem = compact_str::CompactString::new(stem).to_ascii_uppercase();
    if let Some(number) = stem.strip_prefix("COM").or(stem.strip_prefix("LPT")) {
        return number.chars().count() == 1 && "0123456789¹²³".contains(number);
    }
    matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
}

/// Whether `text` starts with a drive, as in `C:\x`, `c:x` or the `C|/x` of old file URLs.
pub(crate) fn starts_with_drive(text: &str) -> bool {
    let [letter, rest @ ..] = text.as_bytes() else { return false };
    letter.is_ascii_alphabetic()
        && matches!(rest, [b':', ..] | [b'|', b'/', ..] | [b'%', b'3', b'A' | b'a', ..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_refuses_devices_drives_and_streams() {
        let refused = [
            "CON",
            "a/nul.txt",
            "Aux .tar.gz",
            "com1",
            "LPT².x",
            "conout$",
            "C:/x",
            "a:stream",
            "a\\b",
            "\\\\host/x",
            "a?",
            "a /b",
            "a\u{1}",
        ];
        for path in refused {
            assert!(windows_fault(path).is_some(), "{path}");
        }
        for path in ["console.txt", "com10", "a/Maße 1.pdf", "null", ".con", "a[1]#%.dae"] {
            assert_eq!(windows_fault(path), None, "{path}");
        }
    }

    #[test]
    fn length_counts_bytes_on_unix_and_characters_on_windows() {
        let name = "ä".repeat(200);
        assert!(unix_fault(&name).is_some());
        assert_eq!(windows_fault(&name), None);
        assert!(windows_fault(&"a".repeat(256)).is_some());
    }

    #[test]
    fn drives_are_known_in_every_spelling() {
        assert!(["C:\\x", "c:x", "D|/x", "e%3A/x"].into_iter().all(starts_with_drive));
        assert!(!["cd:x", "1:/x", "C", ""].into_iter().any(starts_with_drive));
    }
}
