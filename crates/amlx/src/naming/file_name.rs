//! Which paths a system can hold as files. All of it is plain text handling, so it is tested anywhere.

const LONGEST_SEGMENT: usize = 255;

/// Why Windows cannot hold a file at this relative path, if it cannot.
pub(crate) fn windows_fault(path: &str) -> Option<&'static str> {
    path.split('/').find_map(|segment| match segment {
        // `:` would name a drive or a hidden stream, and `\` a folder.
        _ if segment.contains(['<', '>', ':', '"', '\\', '|', '?', '*']) => {
            Some("Windows allows none of `<>:\"\\|?*` in a name")
        }
        _ if segment.contains(|c| c < ' ') => Some("Windows allows no control character in a name"),
        _ if segment.ends_with([' ', '.']) => {
            Some("Windows drops a space or dot at the end of a name")
        }
        _ if is_device(segment) => Some("Windows reserves the name for a device"),
        _ if segment.encode_utf16().count() > LONGEST_SEGMENT => {
            Some("a name has more than 255 characters")
        }
        _ => None,
    })
}

/// Why Linux or macOS cannot hold a file at this relative path, if they cannot.
pub(crate) fn unix_fault(path: &str) -> Option<&'static str> {
    path.split('/').find_map(|segment| match segment {
        _ if segment.contains('\0') => Some("no system allows NUL in a name"),
        _ if segment.len() > LONGEST_SEGMENT => Some("a name has more than 255 bytes"),
        _ => None,
    })
}

/// Why this system cannot hold a file at this relative path, if it cannot.
pub(crate) fn host_fault(path: &str) -> Option<&'static str> {
    if cfg!(windows) { windows_fault(path) } else { unix_fault(path) }
}

/// Reserved with any extension and in any folder.
fn is_device(segment: &str) -> bool {
    let stem = segment.split('.').next().unwrap_or_default().trim_end_matches(' ');
    let stem = compact_str::CompactString::new(stem).to_ascii_uppercase();
    let number = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
        || number
            .is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number))
}

/// Whether `text` starts with a drive, as in `C:\x`, `c:x` or the `C|/x` of old file URLs.
pub(crate) fn starts_with_drive(text: &str) -> bool {
    matches!(text.as_bytes(), [letter, b':', ..] | [letter, b'|', b'/', ..] | [letter, b'%', b'3', b'A' | b'a', ..] if letter.is_ascii_alphabetic())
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
