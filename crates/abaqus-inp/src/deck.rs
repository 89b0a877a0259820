//! A file and those that it includes, as a list of the cards that concern the mesh.

use crate::Error;
use crate::keyword::{Keyword, comment, next_star};
use mesh_core::Limits;
use mesh_text::{FileBytes, Scanner, decode};
use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;
use std::io;

const OF_THE_MESH: [&str; 13] = [
    "HEADING",
    "NODE",
    "ELEMENT",
    "NSET",
    "ELSET",
    "SURFACE",
    "SYSTEM",
    "PART",
    "ENDPART",
    "ASSEMBLY",
    "ENDASSEMBLY",
    "INSTANCE",
    "ENDINSTANCE",
];
/// Without these, a mesh would be wrong rather than just lack something.
const REFUSED: [&str; 8] =
    ["NGEN", "ELGEN", "NFILL", "NCOPY", "ELCOPY", "NMAP", "IMPORT", "SYMMETRICMODELGENERATION"];
/// It only says what the solver prints of its input.
const IDLE: &str = "PREPRINT";
const DEEPEST: usize = 32;

/// A stretch of one file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    file: usize,
    pub(crate) start: usize,
    end: usize,
}

/// A keyword and its data, which comments and includes may cut into pieces.
pub(crate) struct Card {
    pub(crate) keyword: Keyword,
    pub(crate) line: Span,
    pub(crate) data: Vec<Span>,
}

impl Card {
    pub(crate) fn len(&self) -> usize {
        self.data.iter().chain([&self.line]).map(|span| span.end - span.start).sum()
    }
}

enum Text<'a> {
    Top(Cow<'a, [u8]>),
    /// With the length of its byte-order mark.
    Included(FileBytes, usize),
}

struct File<'a> {
    name: String,
    text: Text<'a>,
    /// It was included amid data that is skipped, and added nothing. The loads of each step are often such a file.
    is_idle: bool,
}

impl File<'_> {
    fn text(&self) -> &[u8] {
        match &self.text {
            Text::Top(text) => text,
            Text::Included(bytes, start) => &bytes[*start..],
        }
    }
}

#[derive(Default)]
pub(crate) struct Deck<'a> {
    files: Vec<File<'a>>,
    pub(crate) cards: Vec<Card>,
    /// Those before the first keyword.
    pub(crate) comments: Vec<String>,
    /// The keywords that are left out.
    pub(crate) skipped: BTreeSet<String>,
    pub(crate) losses: BTreeSet<String>,
}

impl<'a> Deck<'a> {
    pub(crate) fn load(
        bytes: &'a [u8],
        limits: &mut Limits,
        open: &dyn Fn(&str) -> io::Result<FileBytes>,
    ) -> Result<Self, Error> {
        let top = File { name: String::new(), text: Text::Top(decode(bytes)?), is_idle: false };
        let mut loader = Loader {
            deck: Self { files: vec![top], ..Self::default() },
            open,
            limits,
            numbers: HashMap::new(),
            open_files: Vec::new(),
            allowance: (4 << 20) + 16 * bytes.len(),
            owner: Owner::Nobody,
            has_steps: false,
        };
        loader.walk(0)?;
        Ok(loader.deck)
    }

    /// A scanner whose errors have the lines of the span's file.
    pub(crate) fn scanner(&self, span: Span) -> Scanner<'_> {
        let mut scanner = Scanner::new(self.files[span.file].text());
        scanner.seek(span.start);
        scanner.until(span.end)
    }

    /// Names the file of an error, if it is an included one.
    pub(crate) fn locate(&self, span: Span, error: mesh_text::Error) -> Error {
        match span.file {
            0 => error.into(),
            file => Error::InFile {
                path: (&self.files[file].name).into(),
                error: Box::new(error.into()),
            },
        }
    }

    pub(crate) fn error(&self, span: Span, message: impl Display) -> Error {
        self.locate(span, self.scanner(span).error(message))
    }

    /// A parameter that a card must have.
    pub(crate) fn require<'c>(&self, card: &'c Card, parameter: &str) -> Result<&'c str, Error> {
        card.keyword.get(parameter).filter(|value| !value.is_empty()).ok_or_else(|| {
            self.error(card.line, format_args!("*{} needs {parameter}=", card.keyword.shown))
        })
    }

    /// Calls `visit` with each data line of a card that is not blank.
    pub(crate) fn each_line(
        &self,
        card: &Card,
        mut visit: impl FnMut(Scanner) -> Result<(), mesh_text::Error>,
    ) -> Result<(), Error> {
        card.data.iter().try_for_each(|&span| self.each_line_of(span, &mut visit))
    }

    pub(crate) fn each_line_of(
        &self,
        span: Span,
        mut visit: impl FnMut(Scanner) -> Result<(), mesh_text::Error>,
    ) -> Result<(), Error> {
        let mut scanner = self.scanner(span);
        while !scanner.at_end() {
            let line = scanner;
            let len = scanner.raw_line().len();
            visit(line.until(line.offset() + len)).map_err(|error| self.locate(span, error))?;
        }
        Ok(())
    }
}

/// Whose data the next lines are.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Nobody,
    LastCard,
    Skipped,
}

struct Loader<'a, 'o> {
    deck: Deck<'a>,
    open: &'o dyn Fn(&str) -> io::Result<FileBytes>,
    limits: &'o mut Limits,
    numbers: HashMap<String, usize>,
    open_files: Vec<usize>,
    /// The bytes that may still be included a second time.
    allowance: usize,
    owner: Owner,
    has_steps: bool,
}

impl Loader<'_, '_> {
    fn walk(&mut self, file: usize) -> Result<(), Error> {
        self.open_files.push(file);
        let mut at = 0;
        loop {
            let text = self.deck.files[file].text();
            let star = next_star(text, at);
            let end = star.as_ref().map_or(text.len(), |star| star.start);
            self.add_data(Span { file, start: at, end });
            let Some(star) = star else { break };
            let mut scanner = Scanner::new(self.deck.files[file].text());
            scanner.seek(star.end + 1);
            if scanner.rest().starts_with(b"*") {
                let line =
                    (self.owner == Owner::Nobody).then(|| comment(&{ scanner }.raw_line()[1..]));
                scanner.raw_line();
                at = scanner.offset();
                self.deck.comments.extend(line);
            } else {
                let keyword = Keyword::read(&mut scanner);
                at = scanner.offset();
                self.add_keyword(keyword, Span { file, start: star.end, end: at })?;
            }
        }
        self.open_files.pop();
        Ok(())
    }

    fn add_data(&mut self, span: Span) {
        if self.owner == Owner::Skipped || self.deck.scanner(span).at_end() {
            return;
        }
        match self.deck.cards.last_mut() {
            Some(card) => card.data.push(span),
            None => {
                _ = self.deck.losses.insert("the text before the first keyword is left out".into())
            }
        }
    }

    fn add_keyword(&mut self, keyword: Keyword, line: Span) -> Result<(), Error> {
        let name = &*keyword.name;
        if REFUSED.contains(&name) {
            let message = format_args!(
                "*{} makes or moves a part of the mesh, which is not supported",
                keyword.shown
            );
            return Err(self.deck.error(line, message));
        }
        let is_include = name == "INCLUDE";
        if !is_include && !OF_THE_MESH.contains(&name) {
            self.has_steps |= name == "STEP";
            if name != IDLE && !name.starts_with("END") {
                self.deck.skipped.insert(keyword.shown);
            }
            self.owner = Owner::Skipped;
            return Ok(());
        }
        let card = Card { keyword, line, data: Vec::new() };
        let has_input = is_include || card.keyword.get("INPUT").is_some();
        let input = has_input.then(|| self.deck.require(&card, "INPUT").map(str::to_owned));
        if !is_include {
            self.deck.cards.push(card);
            self.owner = Owner::LastCard;
        }
        input.map_or(Ok(()), |name| self.include(&name?, line))
    }

    fn include(&mut self, name: &str, line: Span) -> Result<(), Error> {
        // The solvers look beside the top file, and people also beside the one that includes.
        let own = &self.deck.files[line.file].name;
        let beside = own.rsplit_once('/').map(|(folder, _)| format!("{folder}/{name}"));
        let mut found = self.find(name);
        if let (Err(Error::Io(error)), Some(beside)) = (&found, beside)
            && error.kind() == io::ErrorKind::NotFound
        {
            found = self.find(&beside);
        }
        let (file, is_new) = match found {
            Err(Error::Io(error)) if self.has_steps && error.kind() == io::ErrorKind::NotFound => {
                self.deck.losses.insert(format!("{name:?}, which a step includes, is missing"));
                return Ok(());
            }
            Err(Error::Io(error)) => {
                return Err(self
                    .deck
                    .error(line, format_args!("cannot include {name:?}: {error}")));
            }
            found => found?,
        };
        if self.open_files.contains(&file) {
            return Err(self.deck.error(line, format_args!("{name:?} includes itself")));
        } else if self.open_files.len() > DEEPEST {
            return Err(self.deck.error(line, format_args!("includes are nested {DEEPEST} deep")));
        }
        let was_skipping = self.owner == Owner::Skipped;
        if was_skipping && self.deck.files[file].is_idle {
            return Ok(());
        }
        let len = self.deck.files[file].text().len();
        if is_new {
            self.allowance += 16 * len;
        } else {
            self.limits.charge("a repeated include", len as u64, 1)?;
            self.allowance = self.allowance.checked_sub(len + 256).ok_or_else(|| {
                self.deck.error(line, "the same files are included over and over")
            })?;
        }
        let cards = self.deck.cards.len();
        self.walk(file)?;
        self.deck.files[file].is_idle = was_skipping && self.deck.cards.len() == cards;
        Ok(())
    }

    /// The number of a file, and whether it was opened just now.
    fn find(&mut self, name: &str) -> Result<(usize, bool), Error> {
        let key = mesh_text::Folder::plain_name(name);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok((number, false));
        }
        let bytes = (self.open)(name)?;
        self.limits.charge("an include", bytes.len() as u64, 1)?;
        let in_file = |error: mesh_text::Error| Error::InFile {
            path: name.into(),
            error: Box::new(error.into()),
        };
        if let Some(what) = mesh_text::impostor(&bytes).filter(|&what| what != "empty") {
            return Err(io::Error::other(format!("it is {what}")).into());
        }
        let text = match decode(&bytes).map_err(in_file)? {
            Cow::Owned(text) => Text::Included(text.into(), 0),
            Cow::Borrowed(text) => {
                let mark = bytes.len() - text.len();
                Text::Included(bytes, mark)
            }
        };
        self.numbers.insert(key.clone(), self.deck.files.len());
        self.deck.files.push(File { name: key, text, is_idle: false });
        Ok((self.deck.files.len() - 1, true))
    }
}
