//! The lines that start with a star.

use mesh_text::{Scanner, decode_head, to_text};
use std::ops::Range;

/// A keyword line. Letter case and blanks mean nothing, but in the values.
#[derive(Debug, Default)]
pub(crate) struct Keyword {
    /// In capitals and without blanks: `ENDPART`.
    pub(crate) name: String,
    /// As it is spelled.
    pub(crate) shown: String,
    parameters: Vec<(String, String)>,
}

/// A name without the blanks or the quotes around it.
pub(crate) fn unquoted(field: &str) -> String {
    field.trim_matches(is_blank).replace('"', "")
}

fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\x1a')
}

fn plain(word: &str) -> String {
    word.chars().filter(|&letter| !is_blank(letter)).map(|own| own.to_ascii_uppercase()).collect()
}

/// Cuts a line at the commas that are not within quotes.
pub(crate) fn fields(line: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    line.split(move |letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    })
}

impl Keyword {
    /// Takes the line after its star, and those that continue it.
    pub(crate) fn read(scanner: &mut Scanner) -> Self {
        let mut line = scanner.line().into_owned();
        while line.ends_with(',') && holds_parameters(&{ *scanner }.line()) {
            line.push_str(&scanner.line());
        }
        let mut fields = fields(&line);
        let shown = fields.next().unwrap_or_default().trim().to_ascii_uppercase();
        let parameter = |field: &str| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            (plain(name), unquoted(value))
        };
        Self { name: plain(&shown), parameters: fields.map(parameter).collect(), shown }
    }

    /// A parameter's value, which is empty for a flag.
    pub(crate) fn get(&self, parameter: &str) -> Option<&str> {
        self.parameters.iter().find(|(name, _)| name == parameter).map(|(_, value)| &**value)
    }

    /// A parameter's value, if it is a word of the format.
    pub(crate) fn word(&self, parameter: &str) -> Option<String> {
        self.get(parameter).map(plain)
    }
}

/// CalculiX's files have data after a keyword line that ends in a comma, so the comma does not tell.
fn holds_parameters(line: &str) -> bool {
    let first = plain(line.split(',').next().unwrap_or_default());
    !first.starts_with('*')
        && (first.contains('=') || ["GENERATE", "INTERNAL", "UNSORTED"].contains(&&*first))
}

/// From the start of the next line that opens with a star to that star. `from` starts a line.
pub(crate) fn next_star(text: &[u8], from: usize) -> Option<Range<usize>> {
    memchr::memchr_iter(b'*', &text[from..]).find_map(|star| {
        let before = &text[from..from + star];
        let ends_blanks = |byte: &u8| byte.is_ascii_graphic() || b"\r\n".contains(byte);
        let start = before.iter().rposition(ends_blanks).map_or(0, |last| last + 1);
        let starts_line = start == 0 || !before[start - 1].is_ascii_graphic();
        (starts_line && Scanner::new(&before[start..]).at_end()).then(|| from + start..from + star)
    })
}

/// Whether the first lines have a keyword that only this format has.
pub fn recognise(bytes: &[u8]) -> bool {
    let head = decode_head(bytes);
    let head = &head[..head.len().min(1 << 16)];
    if head.iter().take(256).any(|&byte| byte == 0) {
        return false;
    }
    let mut scanner = Scanner::new(head);
    let mut has_data = false;
    let mut has_keyword = false;
    while !scanner.at_end() {
        if !scanner.rest().starts_with(b"*") {
            // A title may precede the keywords, but not the rows of another format.
            if !has_keyword && std::mem::replace(&mut has_data, true) {
                return false;
            }
            scanner.raw_line();
        } else if scanner.rest().starts_with(b"**") {
            scanner.raw_line();
        } else {
            has_keyword = true;
            let keyword = Keyword::read(&mut scanner);
            match &*keyword.name {
                "*HEADING" | "*NODE" | "*PART" | "*PREPRINT" | "*ELEMENT" => return true,
                "*INCLUDE" if keyword.get("INPUT").is_some() => return true,
                // LS-DYNA's, and Physika's.
                name if name.starts_with("*KEYWORD") || name == "*VERTICES" => return false,
                _ => {}
            }
        }
    }
    false
}

/// The text of a comment line after its two stars.
pub(crate) fn comment(line: &[u8]) -> String {
    to_text(line.strip_prefix(b" ").unwrap_or(line)).trim_end_matches(is_blank).to_owned()
}
