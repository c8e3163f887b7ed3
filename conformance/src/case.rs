//! Reading a file of cases.

use std::collections::HashMap;

use torus_vm::Limits;

use crate::tokens::{split_comment, split_last_expression};

/// A file of cases. Lines count from 1.
#[derive(Debug, Default)]
pub struct CaseFile {
    pub name: String,
    pub cases: Vec<Case>,
    /// Every line outside the cases.
    pub(crate) support: Vec<(u32, String)>,
    /// What the compiler should say of the lines of whole blocks.
    pub(crate) remarks: Vec<(u32, Expectation)>,
    pub(crate) labels: HashMap<String, u32>,
}

/// A `[TEST]` block, or one line of an `each_line` block.
#[derive(Debug)]
pub struct Case {
    pub line: u32,
    /// The statements as they are written, if the case is one line.
    pub one_line: Option<String>,
    pub expectations: Vec<(u32, Expectation)>,
    pub(crate) name: String,
    pub(crate) body: Vec<(u32, String)>,
    pub(crate) limits: Limits,
}

/// What a comment says of its line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expectation {
    Prints(String),
    Error { word: String, inner_calls: Option<Vec<String>> },
    Warning(String),
    Rejected(String),
    Refused,
}

enum Block {
    Support,
    Test,
    EachLine,
}

impl CaseFile {
    /// Fails, naming the line, where a case would check nothing.
    pub fn parse(name: &str, text: &str) -> Result<Self, String> {
        let mut file = Self { name: name.into(), ..Self::default() };
        let (mut block, mut in_comment, mut ended) = (Block::Support, false, false);
        for (line, text) in (1..).zip(text.lines()) {
            in_comment = (in_comment || text.starts_with("/*")) && !text.contains("*/");
            if text.starts_with('[') && !in_comment && !ended {
                ended = text.eq_ignore_ascii_case("[EOF]");
                block = file.open(line, text).map_err(|problem| format!("{name}:{line}: {problem}"))?;
                if !matches!(block, Block::Support) {
                    continue;
                }
            }
            file.read(&block, line, text).map_err(|problem| format!("{name}:{line}: {problem}"))?;
        }
        let is_remarked = |case: &Case| case.body.iter().any(|(line, _)| file.remarks.iter().any(|(at, _)| at == line));
        match file.cases.iter().find(|case| case.expectations.is_empty() && !is_remarked(case)) {
            Some(case) => Err(format!("{name}:{}: the case expects nothing", case.line)),
            None => Ok(file),
        }
    }

    fn open(&mut self, line: u32, header: &str) -> Result<Block, String> {
        let (header, comment) = split_comment(header);
        let header = header.to_ascii_lowercase();
        let Some(name) = header.strip_prefix("[test ").and_then(|rest| rest.strip_suffix(']')) else {
            return Ok(Block::Support);
        };
        if name == "each_line" {
            return Ok(Block::EachLine);
        }
        let mut case = Case::new(line, name.into());
        let number = |digits: &str| digits.parse::<usize>().map_err(|error| error.to_string());
        match comment.split_once(": ") {
            Some(("steps", steps)) => case.limits.steps = Some(number(steps)? as u64),
            Some(("memory", bytes)) => case.limits.memory = number(bytes)?,
            _ => {}
        }
        self.cases.push(case);
        Ok(Block::Test)
    }

    fn read(&mut self, block: &Block, line: u32, text: &str) -> Result<(), String> {
        let (code, comment) = split_comment(text);
        if let Some(label) = comment.strip_prefix('@') {
            self.labels.insert(label.into(), line);
        }
        let expectation = Expectation::parse(comment);
        if let Block::EachLine = block {
            if !code.is_empty() {
                let value = comment.strip_prefix("=> ").map(|value| Expectation::Prints(value.into()));
                self.cases.push(Case::of_one_line(line, code, value.or(expectation)));
            }
            return Ok(());
        }
        if comment.starts_with("=> ") || expectation == Some(Expectation::Refused) {
            return Err("this belongs in an `each_line` block".into());
        }
        let case = self.cases.last_mut().filter(|_| matches!(block, Block::Test));
        let (lines, expectations) = match case {
            Some(case) => (&mut case.body, Some(&mut case.expectations)),
            None => (&mut self.support, None),
        };
        lines.push((line, text.into()));
        match (expectation, expectations) {
            (None, _) => {}
            (Some(remark @ (Expectation::Warning(_) | Expectation::Rejected(_))), _) => {
                self.remarks.push((line, remark))
            }
            (Some(expectation), Some(expectations)) => expectations.push((line, expectation)),
            (Some(_), None) => return Err("this belongs in a `[TEST]` block".into()),
        }
        Ok(())
    }
}

impl Case {
    fn new(line: u32, name: String) -> Self {
        Self { line, name, one_line: None, body: Vec::new(), expectations: Vec::new(), limits: Limits::default() }
    }

    fn of_one_line(line: u32, code: &str, expectation: Option<Expectation>) -> Self {
        let printing = match split_last_expression(code) {
            Some((before, last)) => format!("{before}print(repr({last}));"),
            None => code.into(),
        };
        Self {
            one_line: Some(code.into()),
            body: vec![(line, printing)],
            expectations: expectation.map(|expectation| (line, expectation)).into_iter().collect(),
            ..Self::new(line, format!("line_{line}"))
        }
    }

    /// What a case of one line expects.
    pub fn sole_expectation(&self) -> Option<&Expectation> {
        self.one_line.as_ref().and(self.expectations.first()).map(|(_, expectation)| expectation)
    }

    /// Its statements, a line at a time.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        let block = self.body.iter().map(|(_, text)| text).filter(|_| self.one_line.is_none());
        self.one_line.iter().chain(block).map(String::as_str)
    }
}

impl Expectation {
    fn parse(comment: &str) -> Option<Self> {
        if comment == "refused" {
            return Some(Self::Refused);
        }
        let (kind, detail) = comment.split_once(':')?;
        let detail = detail.strip_prefix(' ').unwrap_or(detail);
        Some(match (kind, detail.split_once(" @ ")) {
            ("prints", _) => Self::Prints(detail.into()),
            ("error", None) => Self::Error { word: detail.into(), inner_calls: None },
            ("error", Some((word, labels))) => {
                Self::Error { word: word.into(), inner_calls: Some(labels.split(", ").map(String::from).collect()) }
            }
            ("warning", _) => Self::Warning(detail.into()),
            ("rejected", _) => Self::Rejected(detail.into()),
            _ => return None,
        })
    }
}
