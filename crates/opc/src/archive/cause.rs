//! Tells what a file is that should have been a ZIP archive, and how the user can get the archive.

use amlx_text::quoted;

/// How many characters of a text file are quoted.
const QUOTED_CHARACTERS: usize = 40;
/// The character that a decoder writes for a byte that is not UTF-8.
const REPLACEMENT: &[u8] = "\u{FFFD}".as_bytes();

/// The first bytes of other formats, each with the cause to report.
const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (
        b"\xD0\xCF\x11\xE0",
        "it is a compound file, which rights management or a password creates from an archive; ask for a copy without that protection",
    ),
    (b".pfile", "it is protected by rights management; ask for a copy without that protection"),
    (b"7z\xBC\xAF", "it is a 7-Zip archive; extract it with that program"),
    (b"Rar!", "it is a RAR archive; extract it with a program that reads RAR"),
    (b"\x1F\x8B", "it is compressed with gzip; decompress it"),
    (
        b"\xFF\xFEP\0K\0",
        "it was saved as UTF-16 text, as `>` in PowerShell does; fetch it again as a binary file",
    ),
    (b"UEsDB", "it is an archive in Base64; decode it, as with `certutil -decode` or `base64 -d`"),
    (b"version https://git-lfs", "it is a Git LFS pointer; run `git lfs pull`"),
];

/// Returns the likely cause, from the first bytes of the file. If there is a remedy, the remedy
/// follows a semicolon.
pub(super) fn by_start(head: &[u8]) -> String {
    let trimmed = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
    let trimmed = trimmed.strip_prefix(b"\"").unwrap_or(trimmed);
    if let Some((_, cause)) = OTHER_FORMATS.iter().find(|(mark, _)| trimmed.starts_with(mark)) {
        return (*cause).to_owned();
    }
    let text: String = String::from_utf8_lossy(head).chars().take(QUOTED_CHARACTERS).collect();
    if trimmed.starts_with(b"PK") && memchr::memmem::find_iter(head, REPLACEMENT).count() > 1 {
        "it was transferred as text, which has destroyed it; fetch it again as a binary file"
            .to_owned()
    } else if head.starts_with(b"PK") {
        "it starts like an archive, but its directory is cut off or damaged".to_owned()
    } else if text.contains(|c: char| c.is_control() && !c.is_whitespace()) {
        "it is some other kind of file".to_owned()
    } else {
        format!("it is text that starts with {}", quoted(text.lines().next().unwrap_or_default()))
    }
}
