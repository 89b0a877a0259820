//! Writes as much of an ADF file, in version A, as a reader needs to find its nodes.

pub(super) struct Node {
    name: &'static str,
    label: &'static str,
    kind: &'static str,
    count: usize,
    data: Vec<u8>,
    children: Vec<Node>,
}

impl Node {
    pub(super) fn new(name: &'static str, label: &'static str) -> Self {
        Self { name, label, kind: "MT", count: 0, data: Vec::new(), children: Vec::new() }
    }

    pub(super) fn integers(self, values: &[i32]) -> Self {
        Self {
            kind: "I4",
            count: values.len(),
            data: values.iter().flat_map(|own| own.to_le_bytes()).collect(),
            ..self
        }
    }

    pub(super) fn reals(self, values: &[f64]) -> Self {
        Self {
            kind: "R8",
            count: values.len(),
            data: values.iter().flat_map(|own| own.to_le_bytes()).collect(),
            ..self
        }
    }

    pub(super) fn text(self, text: &str) -> Self {
        Self { kind: "C1", count: text.len(), data: text.into(), ..self }
    }

    pub(super) fn link(self, path: &str) -> Self {
        Self { kind: "LK", ..self.text(&format!(">{path}")) }
    }

    pub(super) fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Appends a node after all that it points at, and returns a pointer to it.
    fn write(&self, file: &mut Vec<u8>) -> String {
        let entries: String = self
            .children
            .iter()
            .map(|child| format!("{:32}{}", child.name, child.write(file)))
            .collect();
        let table = chunk(file, ["SNTb", "snTE"], entries.as_bytes());
        let data = chunk(file, ["DaTa", "dEnD"], &self.data);
        let start = pointer(file.len());
        let Self { name, label, kind, count, .. } = self;
        let children = self.children.len();
        file.extend(format!("NoDe{name:32}{label:32}{children:08X}{children:08X}{table}{kind:32}01{count:08X}{:088}0001{data}TaiL", 0).bytes());
        start
    }
}

fn pointer(at: usize) -> String {
    format!("{:08X}{:04X}", at / 4096, at % 4096)
}

fn chunk(file: &mut Vec<u8>, [opening, closing]: [&str; 2], content: &[u8]) -> String {
    let start = pointer(file.len());
    let end = pointer(file.len() + 16 + content.len());
    file.extend([opening.as_bytes(), end.as_bytes(), content, closing.as_bytes()].concat());
    start
}

pub(super) fn file(root: &Node) -> Vec<u8> {
    let mut file = format!("{:100}{:86}", "@(#)ADF Database Version A02011>", "LL").into_bytes();
    let root = root.write(&mut file);
    file[134..146].copy_from_slice(root.as_bytes());
    file
}
